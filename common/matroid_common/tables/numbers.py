"""Numbers as people write them. A whole column is read with one decimal mark."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from matroid_common.tables import limits
from matroid_common.tables.dates import is_date
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table, joined
from matroid_common.text import quoted

_CODES = """AED ARS AUD BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY
KES KRW MXN MYR NGN NOK NZD PEN PHP PKR PLN RMB RON RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR"""
_CURRENCY = re.compile(
    r"\s*((?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺₪₫₴฿₦₱￥円元]|"
    rf"(?<![^\W\d])(?:{'|'.join(_CODES.split())}|S?Fr\.|kr\.?|zł|Kč|Ft|Rs\.?)(?!\w))\s*"
)
# The full-width digits and signs of Chinese and Japanese keyboards.
_NARROW = {0xFEE0 + ord(character): character for character in "0123456789+-."}
_OTHER_MARK = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
# A column with a stray word in it is still one of numbers, and the word is then reported.
_MOSTLY = 0.6
# A float holds every whole number below this.
_EXACT = 2**53
# What `float` may be given without a closer look, by the decimal mark.
_PLAIN = {".": re.compile(r"[0-9+.eE\n-]*+"), ",": re.compile(r"[0-9+\n-]*+")}
# A number with a point that cannot be a thousands mark.
_CLEARLY_DECIMAL = re.compile(r"^(?![-+]?[1-9]\d{0,2}\.\d{3}$).*\.", re.MULTILINE)


def _pattern(decimal: str) -> re.Pattern[str]:
    gap = f"[{_OTHER_MARK[decimal]} '\u2019\u00a0\u202f\u2009]"
    thousands, lakhs = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+", rf"[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
    # Fortran writes D for E. Without a decimal mark or a sign, 1d0 is likelier a name.
    exponent = r"(?:[eE]|[dD](?=[-+]))"
    return re.compile(
        rf"([-+\u2212\u2013]?)[ \u00a0\u202f]*(?=[{decimal}]?\d)(\d*|{thousands}|{lakhs})"
        rf"(?:[{decimal}](\d*)(?:[dD](?=\d)|{exponent}|$)|{exponent}|$)"
        r"((?<=[eEdD])[-+]?\d{1,4}|(?<![eEdD]))",
        re.ASCII,
    )


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER_MARK}


def spelled(cell: str, decimal: str) -> str | None:
    """The number in `cell` as a program would write it, digit for digit, or None."""
    if len(cell) > limits.MAX_NUMBER_CHARACTERS:
        return None
    if not (found := _PATTERNS[decimal].fullmatch(cell)):
        cell, currencies = _CURRENCY.subn("", cell.strip().translate(_NARROW), count=1)
        if currencies and cell in ("-", "\u2013", "-??"):  # an accountant's zero
            return "0"
        cell = re.sub(r"^\((.*)\)$", r"-\1", cell)  # and minus
        cell = re.sub(r"[.,][-\u2013]{1,2}$", "", cell)  # 40.- is a round price
        if not (found := _PATTERNS[decimal].fullmatch(cell)):
            return None
    sign, whole, fraction, exponent = found.groups("")
    whole = ("" if sign in "+" else "-") + (re.sub(r"\D", "", whole) or "0")
    fraction = fraction.rstrip("0")
    return whole + (fraction and f".{fraction}") + (exponent and f"e{exponent}")


def is_number(cell: str) -> bool:
    return any(spelled(cell.removesuffix("%").rstrip(), decimal) for decimal in _OTHER_MARK)


def holds_numbers(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return sum(map(is_number, cells)) > _MOSTLY * len(cells)


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a date or a fraction, and so is no column's name."""
    return is_number(cell) or is_date(cell) or bool(re.fullmatch(r"[-+]?\d+/\d+", cell))


def is_zero(cell: str) -> bool:
    return re.fullmatch(r"[-+]?0*[.,]?0*([eEdD][-+]?\d+)?", cell) is not None


def are_plain_numbers(cells: Sequence[str]) -> bool:
    """A quick test that most long columns of numbers pass. One that fails may still be numbers."""
    plain = r"(?:-?+[0-9]{1,200}+(?:\.[0-9]{1,100}+)?+(?:[eE][-+]?[0-9]{1,2}+)?+\n)*+"
    text = joined(cells) + "\n"
    return re.fullmatch(plain, text) is not None and text.count("\n") == len(cells)


def count_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, or 1, 2, 3, as a program numbers rows."""
    if not cells or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def read_numbers(source: Source, table: Table, column: int) -> list[int | float]:
    """A column as finite numbers. Whole ones are integers, however they are written."""
    if (numbers := _plain_numbers(source, table, column)) is not None:
        return numbers
    decimal = decimal_mark(source, table, [column])
    _check_one_currency(table, column)
    numbers = []
    for row, cell in enumerate(table.columns[column]):
        text = spelled(cell.removesuffix("%").rstrip(), decimal)
        if text is None:
            table.refuse(row, column, not_a_number(source, cell, decimal))
        if not math.isfinite(float(text)):
            table.refuse(row, column, "is too large")
        if cell.endswith("%"):
            digits, _, exponent = text.partition("e")
            text = f"{digits}e{int(exponent or 0) - 2}"
        numbers.append(_value(text))
    return numbers


def _plain_numbers(source: Source, table: Table, column: int) -> list[int | float] | None:
    """What long files nearly always hold, read without a pattern for each cell."""
    cells, given = table.columns[column], "." if table.is_computed else source.options.decimal
    text = joined(cells)
    if not _PLAIN[given or table.decimal or ","].fullmatch(text):
        return None
    with suppress(ValueError):
        if not any(mark in text for mark in ".eE"):
            fits = max(map(len, cells), default=0) < limits.MAX_NUMBER_CHARACTERS // 2
            return list(map(int, cells)) if fits else None
        floats = np.fromiter(map(float, cells), np.float64, len(cells))
        if np.abs(floats).max() >= _EXACT:
            return None
        if "." in text and not given and table.delimiter not in (",", None):
            if not _CLEARLY_DECIMAL.search(text):
                first = next(cell for cell in cells if "." in cell)
                flag = source.options.DECIMAL_FLAG
                source.notes.append(f"The point in {first} was read as a decimal one (see {flag}).")
        mixed, is_whole = floats.astype(object), floats == np.trunc(floats)
        mixed[is_whole] = floats[is_whole].astype(np.int64)
        numbers: list[int | float] = mixed.tolist()
        return numbers
    return None


def _check_one_currency(table: Table, column: int) -> None:
    first = None
    for row, cell in enumerate(table.columns[column]):
        if (found := _CURRENCY.search(cell)) and is_number(cell):
            first = first or found[1]
            if found[1] != first:
                fault = f"is in another currency than the {quoted(first)} above it; convert it"
                table.refuse(row, column, fault)


def not_a_number(source: Source, cell: str, decimal: str) -> str:
    if not is_number(cell):
        return "is not a finite number"
    fault = f"is not a number with a decimal {_NAMES[decimal]}"
    if source.options.decimal:
        return f"{fault} (see {source.options.DECIMAL_FLAG})"
    return f"{fault}, as others are; write them all in one way"


def _value(text: str) -> int | float:
    if text.lstrip("+-").isdigit():
        return int(text)
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < _EXACT else number


def decimal_mark(source: Source, table: Table, columns: Sequence[int]) -> str:
    """The mark that the option, the numbers themselves or the file's habits show."""
    if table.is_computed or source.options.decimal:
        return "." if table.is_computed else str(source.options.decimal)
    doubtful: list[tuple[int, int]] = []
    unmarked: list[str] = []
    for column in columns:
        for row, cell in enumerate(table.columns[column]):
            if "." not in cell and "," not in cell:
                unmarked.append(cell)
            elif mark := _only_reading(cell):
                return mark
            elif len({spelled(cell.removesuffix("%").rstrip(), m) for m in _OTHER_MARK}) > 1:
                doubtful.append((row, column))
    if not doubtful:
        return "."
    cells = [table.columns[column][row] for row, column in doubtful]
    used = "." if re.search(r"\d\.\d", cells[0]) else ","
    if used == table.decimal == ".":
        return used
    mark = next(filter(None, map(_only_reading, chain(*table.columns))), None)
    if any(len(cell.strip("+-")) > 3 and cell.strip("+-").isdigit() for cell in unmarked):
        mark = used  # Thousands go unmarked here.
    elif unmarked and any(cell.endswith("0") for cell in cells):
        mark = _OTHER_MARK[used]  # Whoever writes 1,500 for one and a half does not write 2.
    if mark is None and table.decimal is not None and used == ",":
        mark = table.decimal
    flag = source.options.DECIMAL_FLAG
    if mark is None:
        fault = f"may have a decimal or a thousands mark; give {flag} point or {flag} comma"
        table.refuse(*doubtful[0], fault)
    reading = spelled(cells[0].removesuffix("%").rstrip(), mark)
    source.notes.append(f"{cells[0]} was read as {reading} (see {flag}).")
    return mark


def _only_reading(cell: str) -> str | None:
    marks = [mark for mark in _OTHER_MARK if spelled(cell.removesuffix("%").rstrip(), mark)]
    return marks[0] if len(marks) == 1 else None
