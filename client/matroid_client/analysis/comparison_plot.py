"""A comparison as a picture."""

import os
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from matroid_client.analysis.candidates import Run
from matroid_client.analysis.comparison import Comparison

if TYPE_CHECKING:  # matplotlib is slow to import, so each function imports what it needs.
    from matplotlib.axes import Axes

# Two algorithms may share a colour, or a spot.
_MARKERS = "osD^vP*X"


def plot_comparison(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    """Draw bill against requests, and each algorithm's bill, queries, requests and time.

    Args:
        comparison: What `compare` returned.
        path: Where the picture goes. Its name ends in `.png`, `.svg` or `.pdf`.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(10, lambda chosen: len(chosen) <= 3)
        >>> mc.plot_comparison(mc.compare(oracle), "comparison.png")
    """
    from matroid_client.formats.plotting import drawing

    runs = comparison.runs
    measures = {
        "Bill": [run.bill.cost for run in runs],
        "Queries": [run.bill.queries for run in runs],
        "Requests": [run.bill.requests for run in runs],
    }
    size = (13, max(4.5, 2 + 0.7 * len(runs)))
    with drawing(Path(path), rows=2, columns=3, size=size) as (figure, panels):
        figure.suptitle(f"What each algorithm spent on the {comparison.compared}")
        trade, bill, queries, below_trade, requests, seconds = panels
        below_trade.remove()
        trade.set_subplotspec(trade.get_gridspec()[:, 0])  # type: ignore[index]
        _draw_trade(trade, runs)
        for axes, (title, counts) in zip((bill, queries, requests), measures.items(), strict=True):
            _draw_bars(axes, runs, title, counts, "{:,}")
        _draw_bars(seconds, runs, "Seconds", [run.seconds for run in runs], "{:,.2f}")


def _draw_trade(axes: "Axes", runs: Sequence[Run]) -> None:
    """One point for each run, hollow if it has no exact answer. The scales show 0 as 1."""
    from matroid_client.formats.plotting import colour, literal

    points = [(max(1.0, run.bill.requests), float(max(1, run.bill.cost))) for run in runs]
    for run, point, marker in zip(runs, points, cycle(_MARKERS)):
        axes.plot(
            *point,
            marker,
            color=colour(run.algorithm),
            label=literal(run.title),
            markersize=10,
            fillstyle="full" if run.exact else "none",
        )
    axes.set(title="The trade: lower left is best", xlabel="Requests", ylabel="Bill")
    if points:
        requests, bills = zip(*points, strict=True)
        axes.set(xscale="log", xlim=(min(requests) / 3, max(requests) * 3))
        axes.set(yscale="log", ylim=(min(bills) / 3, max(bills) * 3))
        axes.legend(frameon=True, markerscale=0.6)


def _draw_bars(
    axes: "Axes", runs: Sequence[Run], title: str, amounts: Sequence[float], form: str
) -> None:
    from matroid_client.formats.plotting import colour, literal

    colours = [colour(run.algorithm) for run in runs]
    bars = axes.barh(range(len(runs)), list(map(float, amounts)), color=colours)
    axes.bar_label(bars, list(map(form.format, amounts)), padding=4, fontsize=9)
    axes.set_yticks(range(len(runs)), [literal(run.title) for run in runs])
    axes.set(title=title, xticks=[], xlim=(0, 1.5 * max([*amounts, 1e-9])))
    axes.invert_yaxis()
    axes.grid(visible=False)
    axes.spines["bottom"].set_visible(False)
