"""Several algorithms on one matroid, side by side, as a table or a picture."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, TypeGuard

from matroid_client.analysis.candidates import Algorithms, Function, Run, candidates, run
from matroid_client.analysis.contests import CONTESTS, contest_for, same
from matroid_client.arguments import checked_budget, checked_weights, whole_number
from matroid_client.errors import BudgetExhausted, InvalidInput, NotAMatroid, OracleError
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.interrupts import deferred_interrupts
from matroid_client.running.meter import Account, Meter
from matroid_client.running.results import Interrupted, Progress, Result, Stop
from matroid_client.tasks import verification
from matroid_client.text_table import table
from matroid_common.text import counted, printable

log = logging.getLogger("matroid_client")


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """The runs on the task `compared`, and what verifying their answers cost.

    `bill` is that of the runs and the `verification` together. The runs `agree` if all that were
    not stopped gave the same answer, and none was found wrong.
    """

    task: ClassVar[str] = "compare"

    compared: str
    agree: bool
    runs: tuple[Run, ...]
    verification: Bill = Bill()  # noqa: RUF009  A bill is immutable.

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        measure = CONTESTS[self.compared].measure.capitalize()
        rows = [(r.title, r.answer, *astuple(r.bill), round(r.seconds, 3)) for r in self.runs]
        yield from table(("Algorithm", measure, "Bill", "Queries", "Requests", "Seconds"), rows)
        yield ""
        for each in self.runs:
            if each.fault:
                yield printable(f"{each.algorithm} is wrong: {each.fault}.")
            elif each.exact and each.valid is None:
                yield printable(f"{each.algorithm} was not verified.")
        if not self.agree:
            yield "The answers disagree."
        if self.verification.queries:
            yield f"Verifying the answers cost {self.verification.cost:,}, on no algorithm's bill."

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        yield "algorithm", "answer", "exact", "cost", "queries", "requests", "seconds"
        for each in self.runs:
            yield each.algorithm, each.answer, each.exact, *astuple(each.bill), each.seconds


class _Weighted(Meter):
    """The oracle that the algorithms share, with the weights that they are to use."""

    given: Sequence[float] | None = None

    @property
    def weights(self) -> Sequence[float] | None:
        return self.given or super().weights


def compare(
    oracle: Oracle | Sequence[Oracle],
    *,
    task: str = "basis",
    algorithms: Algorithms | None = None,
    circumference: int | None = None,
    weights: Iterable[float] | None = None,
    minimize: bool = False,
    verify: bool = True,
    seed: int = 0,
    budget: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Comparison:
    """Run several algorithms on one matroid in turn, each on a bill of its own.

    Args:
        oracle: The matroid, or a pair of them for "intersect".
        task: What to find: "basis", "rank", "partition", "pack", "circuits" or "intersect".
        algorithms: Names of ours and functions of your own, in a list or in a dictionary by name.
            The default is all of ours that can run. A function takes the oracle, or both of a
            pair. It returns a result, the answer as a number, the chosen elements or the parts.
        circumference: The size of the largest circuit, which lets "bounded-circumference" run.
        weights: One number for each element. Functions find them in `oracle.weights`.
        minimize: Seek the least weight.
        verify: Check every answer with fresh queries, which are on no algorithm's bill.
        seed: Fixes the random choices of our algorithms.
        budget: The most to spend on all the runs and on verifying them.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(10, lambda chosen: len(chosen) <= 3)
        >>> comparison = mc.compare(oracle, task="rank", algorithms=["auto", "greedy"])
        >>> [run.answer for run in comparison.runs], comparison.agree
        ([3, 3], True)
    """
    contest = contest_for(task)
    oracles = list(oracle) if isinstance(oracle, Sequence) else [oracle]
    if len(oracles) != contest.oracles:
        raise InvalidInput(f"{task} takes {counted(contest.oracles, 'oracle')}, not {len(oracles)}")
    if "weights" not in contest.options and (minimize or weights is not None):
        raise InvalidInput(f"weights and minimizing apply to basis and intersect, not to {task}")
    if circumference is not None:
        whole_number("circumference", circumference, 1)
        if "circumference" not in contest.options:
            log.warning("no algorithm for a %s uses the circumference", task)
    ours = partial(candidates, task, seed=seed, circumference=circumference, minimize=minimize)
    functions = ours(algorithms)
    stages = [*functions, "verifying"]
    runs: list[Run] = []

    def on_reply(bill: Bill) -> None:
        if progress:
            progress(Progress(bill, len(runs) / len(stages), stages[len(runs)]))

    account = Account(checked_budget(budget), on_reply)
    given = (
        None if weights is None else checked_weights(weights, oracles[0].size, oracles[0].labels)
    )
    shared = [_Weighted(each, account) for each in oracles]
    for each in shared:
        each.given = given
        _ = each.labels  # Fetched now, so that the first algorithm's time does not include it.
    stop: Stop | None = None
    failure: OracleError | None = None
    try:
        with deferred_interrupts():
            for name, function in functions.items():
                runs.append(run(name, function, shared, task))
                if runs[-1].stopped == "budget":
                    raise BudgetExhausted
            if verify:
                _judge(runs, task, shared, ours("auto")["auto"], minimize=bool(minimize))
    except BudgetExhausted:
        stop = "budget"
    except KeyboardInterrupt:
        stop = "interrupt"
    except OracleError as error:
        stop, failure = "error", error
    ended = [each for each in runs if not each.stopped]
    has_verified = verify and len(runs) == len(functions)
    comparison = Comparison(
        matroid=oracles[0].id,
        algorithm="compare",
        exact=stop is None and all(each.exact for each in runs),
        stopped=stop,
        bill=account.bill,
        compared=task,
        agree=all(same(each.answer, ended[0].answer) and not each.fault for each in ended),
        runs=tuple(runs),
        verification=account.bill - sum((r.bill for r in runs), Bill()) if has_verified else Bill(),
    )
    if failure:
        failure.result = comparison if account.bill.queries else None
        raise failure
    if stop == "interrupt":
        raise Interrupted(comparison)
    return comparison


def _judge(
    runs: list[Run], task: str, oracles: Sequence[Oracle], solve: Function, *, minimize: bool
) -> None:
    """Give each exact run its verdict.

    One result is proven best. Any other answer then needs only the same value and independent
    sets, which is one query for each set. A table of circuits claims more, so it is verified whole.
    """
    contest = CONTESTS[task]
    claims = {place: each for place, each in enumerate(runs) if each.exact}
    if not claims:
        return
    for oracle in oracles:
        oracle.algorithm = "verify"

    def refutation(result: Result) -> str | None:
        weights = oracles[0].weights if "weights" in contest.options else None
        verdict = verification.verify(oracles, result, weights=weights)
        return None if verdict else verdict.reason

    def is_to_this_problem(result: object) -> TypeGuard[Result]:
        return (
            isinstance(result, Result)
            and (result.task, result.oracle_ids()) == (task, tuple(o.id for o in oracles))
            and getattr(result, "minimize", False) == minimize
            and getattr(result, "largest", minimize) == minimize
            and not any(getattr(result, name, None) for name in ("include", "exclude", "undecided"))
        )

    # A run of ours has an algorithm's name, so its result saves solving the problem once more.
    own = (each.result for each in claims.values() if each.algorithm in contest.algorithms)
    best = next(filter(is_to_this_problem, own), None)
    if best is None or refutation(best):
        solved = solve(*oracles)
        assert isinstance(solved, Result)
        best = solved
        if best.stopped:
            raise BudgetExhausted
        if reason := refutation(best):
            raise NotAMatroid(f"no answer can be verified, since the best one fails: {reason}")
    for place, each in claims.items():
        result, fault = each.result, None
        if result is not best:
            answer = contest.read(
                tuple(result) if isinstance(result, Iterable) else result, oracles
            )
            assert answer
            fault = contest.fault(answer, best, oracles)
            if task == "circuits" and not fault and is_to_this_problem(result):
                fault = refutation(result)
        runs[place] = replace(each, exact=not fault, valid=not fault, fault=fault)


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
        "Bill": [each.bill.cost for each in runs],
        "Queries": [each.bill.queries for each in runs],
        "Requests": [each.bill.requests for each in runs],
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
        _draw_bars(seconds, runs, "Seconds", [each.seconds for each in runs], "{:,.2f}")


def _draw_trade(axes: "Axes", runs: Sequence[Run]) -> None:
    """One point for each run, hollow if it has no exact answer. The scales show 0 as 1."""
    from matroid_client.formats.plotting import colour, literal

    points = [(max(1.0, each.bill.requests), float(max(1, each.bill.cost))) for each in runs]
    for each, point, marker in zip(runs, points, cycle(_MARKERS)):
        axes.plot(
            *point,
            marker,
            color=colour(each.algorithm),
            label=literal(each.title),
            markersize=10,
            fillstyle="full" if each.exact else "none",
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

    colours = [colour(each.algorithm) for each in runs]
    bars = axes.barh(range(len(runs)), list(map(float, amounts)), color=colours)
    axes.bar_label(bars, list(map(form.format, amounts)), padding=4, fontsize=9)
    axes.set_yticks(range(len(runs)), [literal(each.title) for each in runs])
    axes.set(title=title, xticks=[], xlim=(0, 1.5 * max([*amounts, 1e-9])))
    axes.invert_yaxis()
    axes.grid(visible=False)
    axes.spines["bottom"].set_visible(False)
