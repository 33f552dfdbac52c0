"""The dashboards' PromQL for "how much did this counter grow in this window?"

`increase` will not do. It extrapolates, so a bill comes out inexact, and it misses all that a new
series has counted before its first scrape, which may be a whole run.

These formulas never show more than was counted. A series counts from 0 only if a scrape shows that
it was absent before, or that its server has restarted. With no such scrape, as after a long pause
or in a new Prometheus, it counts from the first value seen.
"""

from dataclasses import dataclass

# How far back the last sample before a window is looked for. What was counted during a shorter gap
# in the scrapes shows when they resume, and what was counted during a longer one is left out.
MEMORY = "1h"

UP = 'up{job="matroid-oracle"}'

_STARTED = "matroid_start_time_seconds"


@dataclass(frozen=True)
class _Window:
    """The samples of one series of one replica, from `length` ago until now."""

    series: str
    length: str
    scraped: str
    """A series that is 1 at each scrape that would have held `series` if it existed."""

    def over(self, function: str) -> str:
        return f"{function}({self.series}[{self.length}])"

    @property
    def last(self) -> str:
        return self.over("last_over_time")

    @property
    def at_start(self) -> str:
        """Its value when the window began, if an earlier scrape shows that."""
        series, scraped, before = self.series, self.scraped, f"offset {self.length}"
        absent = f"0 * {self.last} and on (instance)"
        return (
            f"({series} {before}"
            f" or ({absent} {scraped} {before} == 1)"
            # The last scrape before the window failed, so the one before that decides.
            f" or last_over_time({series}[{MEMORY}] {before})"
            f" or ({absent} max_over_time({scraped}[{MEMORY}] {before}) == 1))"
        )

    @property
    def appeared(self) -> str:
        """Holds if a scrape within the window lacked the series, and the latest one does not."""
        scrapes = f"sum_over_time({self.scraped}[{self.length}])"
        lacked = f"{self.over('count_over_time')} < on (instance) group_left () {scrapes}"
        gone = f"(({self.last} unless {self.series}) and on (instance) {self.scraped} == 1)"
        return f"({lacked} unless {gone})"


def ledger_growth(series: str, length: str) -> str:
    """What a window added to a line of the ledger, as each replica saw it.

    The ledger outlives the servers. It falls only if the database is replaced, and that is no cost.
    """
    window = _Window(series, length, scraped="matroid_database_up")
    start = f"{window.at_start} or 0 * {window.appeared} or {window.over('min_over_time')}"
    return f"clamp_min({window.last} - ({start}), 0)"


def counter_growth(series: str, length: str) -> str:
    """What a short window added to a replica's own counter, which a restart sets back to 0."""
    window = _Window(series, length, scraped=UP)
    last, start = window.last, window.at_start
    restarted = f"{_STARTED} != last_over_time({_STARTED}[{MEMORY}] offset {length})"
    began_anew = (
        f"({series} and {window.appeared})"
        f" or ({series} and on (instance) {restarted})"
        f" or {window.over('resets')} > 0"
    )
    since_restart = (
        f"({last} and ({began_anew}))"
        f" or {last} - ({start} or {window.over('min_over_time')}) >= 0"
        f" or {last}"  # It is below its value at the start, so it was set back after all.
    )
    until_restart = f"({window.over('max_over_time')} > {last}) - {start} > 0 or 0 * {last}"
    return f"(({since_restart}) + ({until_restart}))"


def counter_total(series: str) -> str:
    """The same for the dashboard's whole range, which may hold any number of restarts.

    It adds up short windows. Prometheus aligns those with the clock, and the negative offset takes
    in the one that has begun and not yet ended.
    """
    step = counter_growth(series, "$__interval")
    return f"sum_over_time({step}[$__range:$__interval] offset -$__interval)"
