"""Resume files: every answer that a job has paid for, and what those answers have proven.

An algorithm's queries follow from its settings and the answers so far, so a file need not hold
them. It is a line of JSON that names the format, its version and the job, and then records.
"""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from matroid_client.errors import InvalidInput
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.resume.job import Method, described, require_same, require_same_oracle
from matroid_client.running.resume.journal import Journal, ResumeFile, locked
from matroid_client.running.resume.version1 import Version1
from matroid_client.running.resume.version2 import Version2

FORMAT = "matroid-resume"
VERSION = 2


@contextmanager
def open_journal(
    path: str | os.PathLike[str],
    oracles: Sequence[Oracle],
    problem: Mapping[str, object],
    method: Method,
) -> Iterator[Journal]:
    """Open or create the resume file of a job. `problem` is all that decides its right answer."""
    job = {**problem, "oracles": described(oracles)}
    header = json.dumps({"format": FORMAT, "version": VERSION, "job": job}).encode() + b"\n"
    job = json.loads(header)["job"]
    descriptions = job.pop("oracles")
    with locked(Path(path)) as file:
        if len(file.header) < len(header) and header.startswith(file.header):
            file.append(header[len(file.header) :])  # It is new, or a crash cut its header short.
            file.header = header
            yield Version2(file, method)
            return
        version, recorded = _read_header(file)
        if version == 1:
            yield Version1(file, recorded, oracles, job, method)
            return
        journal = Version2(file, method)
        require_same(file.path, recorded, {"task": job["task"]})
        earlier = _oracles_in(file, recorded)
        require_same(file.path, {"oracles": len(earlier)}, {"oracles": len(descriptions)})
        for before, now in zip(earlier, descriptions, strict=True):
            require_same_oracle(file.path, before, now)
        require_same(file.path, recorded, job)
        yield journal


def _read_header(file: ResumeFile) -> tuple[int, Mapping[str, object]]:
    try:
        header = json.loads(file.header)
    except (ValueError, RecursionError):
        header = None
    match header:
        case {"format": str(name), "version": version, "job": dict(job)} if name == FORMAT:
            if version not in (1, VERSION):
                raise InvalidInput(
                    f"{file.path} has format version {version!r}; this release reads 1 and 2"
                )
            if not file.header.endswith(b"\n"):
                raise file.damaged_at(0)
            return version, job
    if FORMAT.encode() in file.header:
        raise file.damaged_at(0)
    raise InvalidInput(f"{file.path} exists and is not a resume file")


def _oracles_in(file: ResumeFile, job: Mapping[str, object]) -> list[dict[str, object]]:
    oracles = job.get("oracles")
    if isinstance(oracles, list):
        if all(isinstance(oracle, dict) and "address" in oracle for oracle in oracles):
            return oracles
    raise file.damaged_at(0)
