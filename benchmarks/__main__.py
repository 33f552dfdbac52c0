"""Run benchmarks by name. The exit code is 1 if any target is missed."""

import argparse
import importlib
import sys

DEFAULT = (
    "bills",
    "few_requests",
    "circuits",
    "hints",
    "intersection",
    "waiting",
    "concurrency",
    "paid_work",
    "kernels",
    "loading",
    "throughput",
    "isolation",
)
LONG = ("scale", "million", "parallel_partition")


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
