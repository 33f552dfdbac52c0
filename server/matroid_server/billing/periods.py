"""The ledger's calendar. An hour is a number, counted from the start of 1970 in UTC."""

import re
import time
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from functools import lru_cache

from matroid_common.text import quoted
from matroid_server.errors import InputError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_HOUR = timedelta(hours=1)
# `fromisoformat` alone takes any character for the T, so it reads 2026-03-01+02:00 as two o'clock.
_MOMENT = re.compile(
    r"\d{4}-\d\d(-\d\d([T ]\d\d(:\d\d(:\d\d(\.\d+)?)?)?(Z|[+-]\d\d(:?\d\d)?)?)?)?", re.ASCII
)


class Period(StrEnum):
    HOUR = "hour"
    DAY = "day"
    MONTH = "month"

    @property
    def level(self) -> int:
        """0 for an hour, 1 for a day and 2 for a month, as the database stores them."""
        return list(Period).index(self)

    def name_of(self, hour: int) -> str:
        """The period that holds this hour: 2026-03-01T09:00:00Z, 2026-03-01 or 2026-03."""
        moment = _start_of(hour)
        if self is Period.HOUR:
            return moment.isoformat().replace("+00:00", "Z")
        return moment.date().isoformat()[: None if self is Period.DAY else len("2026-03")]


def this_hour() -> int:
    return int(time.time() // 3600)


@lru_cache(maxsize=1)  # Every commit asks.
def month_of(hour: int) -> range:
    """The hours of the month that holds this one."""
    first = _start_of(hour).replace(day=1, hour=0)
    following = (first + timedelta(days=31)).replace(day=1)
    return range((first - _EPOCH) // _HOUR, (following - _EPOCH) // _HOUR)


def longest_begun(previous: int | None, hour: int) -> Period:
    """The longest period that holds `hour` and not the earlier hour `previous`."""
    if previous is None or previous not in month_of(hour):
        return Period.MONTH
    return Period.HOUR if previous // 24 == hour // 24 else Period.DAY


def parse_hour(what: str, text: str) -> int:
    """Read a month, a date or a time, which is in UTC unless it names a zone."""
    if not _MOMENT.fullmatch(text):
        raise InputError(
            "invalid-filter",
            f"{what} is {quoted(text)}, but must be like 2026-03, 2026-03-01, 2026-03-01T09:00 or "
            "2026-03-01T09:00+02:00 (in a URL, write + as %2B)",
        )
    try:
        moment = datetime.fromisoformat(text + "-01" if len(text) == len("2026-03") else text)
        moment = moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    except (ValueError, OverflowError) as error:
        raise InputError("invalid-filter", f"{what} is {quoted(text)}, but {error}") from None
    hour, rest = divmod(moment - _EPOCH, _HOUR)
    if rest:
        raise InputError(
            "invalid-filter",
            f"{what} is {quoted(text)}, but the ledger keeps whole hours of UTC: "
            f"give {Period.HOUR.name_of(hour)} or the hour after it",
        )
    return hour


def _start_of(hour: int) -> datetime:
    return _EPOCH + hour * _HOUR
