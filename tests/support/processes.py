"""What a server's child processes are doing, as Linux shows it."""

from contextlib import suppress
from pathlib import Path

import pytest

needs_proc = pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="there is no /proc")


def _processes():
    """The state and the parent of every process that has not ended."""
    found = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent, *_ = stat.read_text().rpartition(")")[2].split()
            if state != "Z":
                found[int(stat.parent.name)] = state, int(parent)
    return found


def descendants(pid):
    processes, found = _processes(), [pid]
    for ancestor in found:
        found += [child for child, (_, parent) in processes.items() if parent == ancestor]
    return set(found[1:])


def computing(pids):
    return {pid for pid, (state, _) in _processes().items() if pid in pids and state == "R"}


def alive(pids):
    return pids & _processes().keys()
