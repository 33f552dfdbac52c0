"""Success in the two distinguishing games against the budget, beside the paper's floor."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from matroid_client.algorithms.asking import seeded
from matroid_client.analysis.experiments.curves import crossing, exponent, grouped, wilson
from matroid_client.analysis.experiments.games import GAMES, SUCCESS
from matroid_client.analysis.experiments.lab import Lab
from matroid_client.formats.plotting import GREY, colour, drawing, literal
from matroid_common.text import printable

# By game: the sizes, and how many hidden structures are drawn at each.
_QUICK = {"rank": ((120, 180, 270, 420), 4), "partition": ((96, 132, 180, 240), 4)}
_LARGE = {"rank": ((300, 900, 3000, 9000), 10), "partition": ((120, 240, 480, 960), 10)}
# It asks one query at a time and takes most of the wait, so it plays only half of the draws.
_SLOW = "push-relabel"
# Budgets double every few steps, from below the floor up to some times n squared.
_STEPS, _AMPLE = 4, 32


@dataclass(frozen=True)
class Point:
    """`low` and `high` bound the success rate with 95% confidence."""

    game: str
    algorithm: str
    n: int
    budget: int
    trials: int
    success: float
    low: float
    high: float
    floor_queries: int
    floor_bill: int


def measure(lab: Lab) -> list[Point]:
    """Each hidden structure is played both whole and truncated, as the paper's coin would."""
    plan, random = _LARGE if lab.large else _QUICK, seeded(lab.seed)
    work = (
        ((game, n), n / sum(plan[game.task][0]), f"{game.task} game at {n:,}")
        for game in GAMES
        for n in plan[game.task][0]
    )
    points = []
    for game, n in lab.steps(work):
        floor, draws = game.floor(n), plan[game.task][1]
        lowest, ample = max(1, floor.bill // 2), _AMPLE * n * n
        budgets = sorted(
            {round(2 ** (step / _STEPS)) for step in range(_STEPS * ample.bit_length())}
        )
        budgets = [budget for budget in budgets if budget >= lowest]
        functions = lab.algorithms(game.task, game.algorithms)
        wins: Counter[tuple[str, int]] = Counter()
        played: Counter[str] = Counter()
        for draw, seed in enumerate(random.randint(2**31, size=draws).tolist()):
            players = {name: f for name, f in functions.items() if name != _SLOW or draw % 2}
            for truncated in False, True:
                oracle = lab.host(game.instance(n, seed, truncated))
                played.update(players.keys())
                for name, function in players.items():
                    guesses = zip(
                        budgets, game.guesses(name, function, oracle, budgets), strict=True
                    )
                    wins.update((name, budget) for budget, guess in guesses if guess == truncated)
        for name, budget in product(functions, budgets):
            won, trials = wins[name, budget], played[name]
            rates = won / trials, *wilson(won, trials)
            points.append(Point(game.task, name, n, budget, trials, *rates, *floor))
    return points


def _thresholds(points: list[Point]) -> dict[str, dict[int, float]]:
    """By algorithm and n, the budget at which success passes 2/3 in one game."""
    found: dict[str, dict[int, float]] = {point.algorithm: {} for point in points}
    for (name, n), own in grouped(points, lambda p: (p.algorithm, p.n)).items():
        if budget := crossing([p.budget for p in own], [p.success for p in own], float(SUCCESS)):
            found[name][n] = budget
    return found


def findings(points: list[Point]) -> Iterator[str]:
    for game, own in grouped(points, lambda p: p.game).items():
        last = own[-1]
        yield (
            f"{game.capitalize()} game: at n = {last.n:,} the floor is {last.floor_queries:,} "
            f"large queries, a bill of {last.floor_bill:,}"
        )
        for name, passing in _thresholds(own).items():
            rates = [p for p in own if p.algorithm == name]
            below = max((p.success for p in rates if p.budget < p.floor_bill), default=math.nan)
            ample = min({p.n: p.success for p in rates}.values())
            growth = exponent(list(passing), list(passing.values()))
            yield (
                f"  {printable(name)}: success {below:.2f} below the floor and {ample:.2f} with an "
                f"ample budget; the budget for 2/3 grows as n^{growth:.2f}"
            )


def draw(points: list[Point], path: Path) -> None:
    with drawing(path, rows=2, columns=5, size=(18, 8.5)) as (figure, panels):
        figure.suptitle("Telling a hard instance from its truncation, with 95% intervals")
        for row, (game, own) in enumerate(grouped(points, lambda p: p.game).items()):
            *by_size, summary = panels[5 * row : 5 * row + 5]
            for axes, (n, rates) in zip(by_size, grouped(own, lambda p: p.n).items(), strict=True):
                axes.set_title(f"{game.capitalize()} game, n = {n:,}")
                _draw_success(axes, rates)
            by_size[0].legend(loc="lower right", ncols=2, columnspacing=1)
            _draw_thresholds(summary, own)


def _draw_success(axes: Axes, points: list[Point]) -> None:
    for index, (name, own) in enumerate(grouped(points, lambda p: p.algorithm).items()):
        budgets, shade = [p.budget for p in own], colour(name)
        # The first line is wider, so that it shows under one that coincides with it.
        look = {"color": shade, "linewidth": 1.5 if index else 3.5, "label": literal(name)}
        axes.semilogx(budgets, [p.success for p in own], **look)
        low, high = [p.low for p in own], [p.high for p in own]
        axes.fill_between(budgets, low, high, color=shade, alpha=0.12, linewidth=0)
    axes.axvline(max(1, points[0].floor_bill), ymin=0.15, color="black", label="proven floor")
    axes.axhline(float(SUCCESS), color=GREY, linestyle=":", label="2/3")
    axes.set(xlabel="budget", ylabel="success rate", ylim=(-0.05, 1.03))


def _draw_thresholds(axes: Axes, points: list[Point]) -> None:
    for name, passing in _thresholds(points).items():
        xs, budgets = list(passing), list(passing.values())
        label = f"{literal(name)}: {exponent(xs, budgets):.2f}"
        axes.loglog(xs, budgets, "o-", color=colour(name), label=label)
    floors = {p.n: max(1, p.floor_bill) for p in points}
    axes.loglog(list(floors), list(floors.values()), "o-", color="black", label="proven floor")
    axes.set(title="The budget for success 2/3", xlabel="elements, n", ylabel="budget")
    axes.set_xticks(list(floors), [f"{n:,}" for n in floors])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(
        title="fitted exponent", title_fontsize=9, loc="center left", bbox_to_anchor=(1, 0.5)
    )
