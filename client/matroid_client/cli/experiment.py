"""The command that measures the paper's theorems, and what hints save."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from matroid_client.analysis import experiments
from matroid_client.cli.options import Seed, flag
from matroid_client.cli.output import say
from matroid_client.cli.progress import progress_bar


def command(
    name: Annotated[
        Literal["scaling", "lower-bound", "cost-functions", "hints"], Argument(help="Which to run.")
    ],
    *,
    out: Annotated[Path, Option(metavar="DIR", help="Where its CSV and plot go.")] = Path(
        "results"
    ),
    large: Annotated[bool, flag("large", "Use larger sizes, and take far longer.")] = False,
    seed: Seed = 0,
) -> None:
    """Measure one of the paper's results, or what hints save.

    Example: matroid experiment scaling --out results
    """
    with progress_bar() as report:
        done = experiments.experiment(name, out, large=large, seed=seed, progress=report)
    print("\n".join(done.findings))
    say(f"Wrote {done.table} and {done.plot}")
