"""Dates as people write them. All of a file's dates are read in one order of day and month.

A general parser settles each date on its own, and so would read 03/04 and 13/04 in two orders.
"""

import re
from collections.abc import Sequence
from datetime import date

from matroid_common.tables.source import Source
from matroid_common.tables.table import Table

_MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august"]
_MONTHS += ["september", "october", "november", "december"]
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_PART, _GAP = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?", r"(?:[-/., ]+(?:of )?)"
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)?"
_TIME = rf"(?:(?:t|,? (?:at )?){_CLOCK} ?(?:z|utc|gmt|[-+][\d:]+)?)?"
_DATE = re.compile(rf"{_WEEKDAY}{_PART}{_GAP}{_PART}{_GAP}{_PART}\.?{_TIME}", re.ASCII)
_COMPACT = re.compile(r"((?:19|20|21)\d\d)(\d\d)(\d\d)", re.ASCII)
_MONTH = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in _MONTHS) + "|sept"
_DAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
_MOMENT = re.compile(
    rf"""
    (.*[ t])?{_CLOCK.replace(" ", "[ ]")}.*         # 09:00, Mon 9:30 pm
    | \d\d?([.]\d\d)?[ ]?([ap][.]?m[.]?|uhr|h) | \d\d?h\d\d | \d\d?(st|nd|rd|th)
    | (\d+\w{{0,2}}[-/., ]*)?({_MONTH}|{_DAY})([-/., ']*\d+\w{{0,2}})*[.]?   # Jan, 4 Mar, Mar-21
    | (week|wk|kw|day|month|slot|sprint|period|quarter)[-_ ]?\d+
    | q[1-4][-/ ']+\d+ | \d\d?[-/](19|20)\d\d
    | (19|20)\d\d\D{{1,2}}\d\d?(\D\d\d?)?\D?      # 2021-03, 2021-W09, 2021-02-30
    | \d\d?/\d\d?(/\d+)? | \d\d?\W+\w+\W+(de[ ])?(19|20)\d\d   # 4/3, 4. März 2021
    | jänner|januar|februar|mär|märz|mai|juni|juli|okt|oktober|dez|dezember
    | janvier|février|mars|avril|juin|juillet|août|septembre|octobre|novembre|décembre
    | enero|febrero|marzo|abril|mayo|junio|julio|agosto|septiembre|octubre|noviembre|diciembre
    | morning|noon|midday|afternoon|evening|night|midnight|today|tomorrow|early|late|tb[ad]
    | spring|summer|autumn|fall|winter
    """,
    re.VERBOSE,
)
# Longer cells are sentences, and would only slow the patterns down.
_LONGEST_MOMENT = 60
_ORDERS = ("dmy", "mdy", "ymd")
# As in POSIX, a two-digit year is from 1969 to 2068.
_FIRST_YEAR = 1969


def day_number(cell: str, order: str) -> int | None:
    """The date in `cell`, counted in days. `order` is used only where the spelling leaves doubt."""
    found = _DATE.fullmatch(" ".join(cell.lower().split())) or _COMPACT.fullmatch(cell)
    if not found:
        return None
    parts = found.groups()
    if parts[0].isalpha():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1].isalpha() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    months = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(month)]
    if not (year.isdigit() and len(year) in (2, 4) and len(day) <= 2):
        return None
    full_year = int(year) if len(year) == 4 else _FIRST_YEAR + (int(year) - _FIRST_YEAR) % 100
    try:
        return date(full_year, months[0] if months else int(month), int(day)).toordinal()
    except ValueError:
        return None


def is_date(cell: str) -> bool:
    return any(day_number(cell, order) for order in _ORDERS)


def is_moment(cell: str) -> bool:
    """Whether a cell that is no plain number tells a time, even one that cannot be read."""
    if len(cell) > _LONGEST_MOMENT or re.fullmatch(r"\d*[.,]?\d*", cell):
        return False
    return is_date(cell) or _MOMENT.fullmatch(cell.lower()) is not None


def has_time_of_day(cell: str) -> bool:
    clock = re.search(_CLOCK, cell.lower())
    return clock is not None and re.search("[1-9]", clock[0]) is not None


def date_order(source: Source, table: Table, columns: Sequence[int]) -> str:
    """The one order that every date in these columns can be read in."""
    if source.options.date_order:
        return str(source.options.date_order)
    possible: dict[str, int | None] = dict.fromkeys(_ORDERS)
    doubtful = None
    for column in columns:
        for row, cell in enumerate(table.columns[column]):
            days = {order: day for order in possible if (day := day_number(cell, order))}
            if not days:
                clash = "has its day and month in another order than the dates before it"
                table.refuse(row, column, clash if is_date(cell) else "is not a date")
            possible = dict(days)
            if doubtful is None and days.get("dmy") != days.get("mdy"):
                doubtful = row, column
    # Nobody writes a dotted date with the month first, and hardly anyone a short year first.
    if doubtful and {"dmy", "mdy"} <= set(possible):
        if not re.match(r"\d+\. ?\d+\.", table.columns[doubtful[1]][doubtful[0]]):
            fault = "may have its day or its month first; give --date-order dmy or --date-order mdy"
            table.refuse(*doubtful, fault)
    return next(iter(possible))
