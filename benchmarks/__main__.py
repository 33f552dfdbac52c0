"""Run benchmarks by name. The exit code is 1 if any target is missed."""

import argparse
import importlib
import sys
from pathlib import Path

LONG = ("scale", "million", "parallel_partition", "cliffs", "select_scale")
"""These take many minutes each, so they run only by name or with --scale."""
# Every other module that defines `run` is a benchmark too.
DEFAULT = tuple(
    path.stem
    for path in sorted(Path(__file__).parent.glob("[!_]*.py"))
    if path.stem not in LONG and "\ndef run(" in path.read_text()
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(DEFAULT + LONG)}")
    parser.add_argument("--scale", action="store_true", help="add the runs on the largest graphs")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {*DEFAULT, *LONG}:
        parser.error(f"there is no benchmark {min(unknown)!r}")
    missed = 0
    for name in (*(arguments.names or DEFAULT), *(LONG if arguments.scale else ())):
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {str(module.__doc__).splitlines()[0]}", flush=True)
        for figure in module.run():
            print(f"  {figure}", flush=True)
            missed += figure.missed
    print(f"\nTargets missed: {missed}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
