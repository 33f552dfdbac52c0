"""The commands that check: one query, a saved result, and the algorithms against each other."""

import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from matroid_client import verification
from matroid_client.analysis import comparison
from matroid_client.cli.options import (
    AsJson,
    Budget,
    Circumference,
    Connection,
    Minimize,
    Reading,
    Seed,
    Source,
    Weights,
    flag,
)
from matroid_client.cli.output import ExitCode, Output, finish
from matroid_client.cli.sources import open_source
from matroid_client.errors import InvalidInput
from matroid_client.formats.plot import plot_comparison
from matroid_client.formats.result_json import VERSION, load
from matroid_client.text import quoted


def query(
    matroid: Source,
    numbers: Annotated[
        list[str] | None, Argument(metavar="NUMBER...", help="Elements, numbered from 0.")
    ] = None,
    *,
    as_json: AsJson = False,
    reading: Reading,
    connection: Connection,
) -> None:
    """Ask whether one set is independent."""
    for word in numbers or ():
        if not re.fullmatch(r"-?[0-9]{1,100}", word):
            kind = "option" if word.startswith("--") else "integer"
            raise InvalidInput(f"{quoted(word)} is not an {kind}; elements are numbered from 0")
    elements = list(map(int, numbers or ()))
    with open_source(matroid, reading, connection) as oracle:
        oracle.algorithm = "query"
        independent = oracle.is_independent(elements)
    if as_json:
        common = {"version": VERSION, "task": "query", "matroid": oracle.id, "exact": True}
        own = {"elements": elements, "independent": independent}
        print(json.dumps(common | {"bill": asdict(oracle.bill)} | own))
    else:
        print(f"{'Independent' if independent else 'Dependent'}\nBill: {oracle.bill.cost:,}")


def verify(
    matroid: Source,
    result: Annotated[Path, Argument(metavar="RESULT.json", help="From --json or --output.")],
    *,
    ignore_id: Annotated[
        bool, flag("ignore-id", "Accept a result that was found on another server.")
    ] = False,
    weights: Weights,
    budget: Budget = None,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Check a saved result, optimality included, with fresh queries."""
    output.check(matroid, result, weights.weights_file)
    claimed = load(result)
    with open_source(matroid, reading, connection) as oracle:
        given = weights.read(oracle)
        verdict = output.deliver(
            oracle,
            lambda report: verification.verify(
                oracle, claimed, weights=given, ignore_id=ignore_id, budget=budget, progress=report
            ),
        )
    if not verdict:
        raise typer.Exit(ExitCode.FAILED)


def compare(
    matroid: Source,
    *,
    task: Annotated[Literal["basis", "rank", "partition"], Option(help="What to find.")] = "basis",
    circumference: Circumference = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it: .png, .svg, .pdf.")] = None,
    minimize: Minimize = False,
    weights: Weights,
    seed: Seed = 0,
    budget: Budget = None,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Run every algorithm, and show what each spent."""
    output.check(matroid, weights.weights_file)
    if plot is not None:
        from matroid_client.analysis.plotting import check_plot_path  # matplotlib is slow to import

        check_plot_path(plot)
    with open_source(matroid, reading, connection) as oracle:
        given = weights.read(oracle)
        result = output.deliver(
            oracle,
            lambda report: comparison.compare(
                oracle,
                task=task,
                circumference=circumference,
                weights=given,
                minimize=minimize,
                seed=seed,
                budget=budget,
                progress=report,
            ),
        )
    assert isinstance(result, comparison.Comparison)
    if plot is not None:
        plot_comparison(result, plot)
    finish(result)
    if not result.agree:
        raise typer.Exit(ExitCode.FAILED)
