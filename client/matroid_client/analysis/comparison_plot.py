"""A comparison as a picture."""

import os
from pathlib import Path

from matroid_client.analysis.comparison import Comparison


def plot_comparison(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    """Draw each algorithm's bill, queries, requests and time.

    Args:
        comparison: What `compare` returned.
        path: Where the picture goes. Its name ends in `.png`, `.svg` or `.pdf`.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(10, lambda chosen: len(chosen) <= 3)
        >>> mc.plot_comparison(mc.compare(oracle), "comparison.png")
    """
    from matroid_client.analysis.plotting import (  # matplotlib is slow to import
        colour,
        drawing,
        literal,
    )

    runs = comparison.runs
    measures: dict[str, list[float]] = {
        "Bill": [run.bill.cost for run in runs],
        "Queries": [run.bill.queries for run in runs],
        "Requests": [run.bill.requests for run in runs],
        "Seconds": [run.seconds for run in runs],
    }
    names = [literal(run.title) for run in runs]
    size = (10, 2 + 0.7 * len(runs))
    with drawing(Path(path), rows=2, columns=2, size=size) as (figure, panels):
        figure.suptitle(f"What each algorithm spent on the {comparison.compared}")
        for axes, (title, amounts) in zip(panels, measures.items(), strict=True):
            colours = [colour(run.algorithm) for run in runs]
            bars = axes.barh(range(len(runs)), list(map(float, amounts)), color=colours)
            shown = [
                f"{amount:,.2f}" if title == "Seconds" else f"{amount:,}" for amount in amounts
            ]
            axes.bar_label(bars, shown, padding=4, fontsize=9)
            axes.set_yticks(range(len(runs)), names)
            axes.set(title=title, xticks=[], xlim=(0, 1.35 * max([*amounts, 1e-9])))
            axes.invert_yaxis()
            axes.grid(visible=False)
            axes.spines["bottom"].set_visible(False)
