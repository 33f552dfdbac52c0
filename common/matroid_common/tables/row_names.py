"""The first column that pandas and R add, which only names or numbers the rows."""

import re

from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import count_up, is_value
from matroid_common.tables.source import AnySource
from matroid_common.tables.table import Row, Sheet, Table
from matroid_common.tables.vocabulary import MISSING, is_end, plain

# What such a column is called once it has been read back and saved again.
_NAMES = frozenset({"", "unnamed0", "unnamed01", "level0", "index", "rownames", "rowname", "#"})


def marks_row_names(sheet: Sheet, header: int) -> bool:
    """Whether the text shows them: R quotes them even beside numbers, and pandas indents."""
    places = sheet.places[header : header + 2]
    if len(places) < 2 or places[1] > len(sheet.lines):
        return False
    names, first = (sheet.lines[place - 1] for place in places)
    is_indented = names.startswith((" ", '"" ')) and not first.startswith(" ")
    is_quoted = re.match(r'"[^"]*".*[\s,;][-.\d]+([\s,;]|$)', first) and names.startswith('"')
    return bool(is_quoted or (is_indented and sheet.delimiter == " "))


def lacks_first_name(source: AnySource, names: Row, body: Sheet, is_marked: bool) -> bool:
    """Whether a header is one cell short because of row names, rather than of its last name."""
    rows = body.rows
    if not body.delimiter or not rows or max(map(len, rows)) != len(names) + 1:
        return False
    if given := source.options.row_names:
        return given == "yes"
    firsts, lasts = [row[0] for row in rows], [row[-1] for row in rows if row[-1] not in MISSING]
    if len(set(firsts)) < len(firsts) or not all(firsts) or not lasts:
        return False
    is_numbered = all(map(str.isdigit, firsts))
    if is_marked and (is_numbered or body.delimiter == " "):
        return True
    if any(len(row) <= len(names) for row in rows):
        return False
    if len(names) == len(body) and set(firsts) <= set(names):  # an adjacency matrix
        return True
    seconds = [row[1] for row in rows]
    ends_with_an_end = is_end(names[-1])
    if not any(map(is_value, lasts)):
        # Either the last column is the header's last, or it holds remarks.
        is_linked = not set(firsts).isdisjoint(seconds)
        if is_numbered:
            return not (is_linked and ends_with_an_end)
        return not is_linked and not {*lasts}.isdisjoint(row[-2] for row in rows)
    if not any(is_value(row[-2]) for row in rows):
        return not ends_with_an_end and set(firsts).isdisjoint(seconds)
    if is_numbered and not any(map(is_value, seconds)):
        return True
    if is_numbered and (not ends_with_an_end or all(map(str.isdigit, lasts))):
        if not (count_up(firsts) or ends_with_an_end):
            return False
        raise unreadable(
            f"the header has {len(names)} names for {len(names) + 1} columns; give --row-names yes "
            "if the first column only numbers the rows, or --row-names no if the last has no name"
        )
    return False


def count_row_names(source: AnySource, table: Table) -> int:
    """How many of the first columns are row names. pandas writes several for a MultiIndex."""
    given, names = source.options.row_names, table.names
    if given == "no":
        return 0
    count = next((i for i, name in enumerate(names) if plain(name) not in _NAMES), 0)
    return max(count, given == "yes")
