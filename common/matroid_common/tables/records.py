"""Tables in JSON, in each of the shapes that pandas writes."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from matroid_common.tables import limits
from matroid_common.tables.errors import check_limit
from matroid_common.tables.table import Row, Sheet, Table, check_cells

# pandas writes a date as the milliseconds since 1970.
_DAY = 86_400_000
_LAST_DAY = 200 * 365
_DEEPEST = 4


def cell_of(value: object, depth: int = 0) -> str:
    """A JSON value as a cell. A list is written as the tuple that it was in Python."""
    if isinstance(value, list | dict):
        is_tuple = isinstance(value, list) and depth < _DEEPEST
        return f"({', '.join(cell_of(item, depth + 1) for item in value)})" if is_tuple else "{...}"
    return "" if value is None else str(value).strip()


def read_records(value: Any) -> Table | Sheet | None:
    """The table that a decoded JSON value holds, if any. Without names, it is only a sheet."""
    if isinstance(value, dict) and isinstance(data := value.get("data"), list):
        names = value.get("columns")
        if isinstance(names, list) and _all(data, list):  # orient="split"
            index = value.get("index") if isinstance(value.get("index"), list) else None
            return _table([dict(zip(map(cell_of, names), r, strict=False)) for r in data], index)
        value = data
    if isinstance(value, list) and value:
        if _all(value, dict):
            return _table(value, None)
        check_limit("the number of rows", len(value), limits.MAX_ROWS)
        rows: list[Row] = [list(map(cell_of, r if isinstance(r, list) else [r])) for r in value]
        places = [place for place, row in enumerate(rows, 1) if any(row)]
        return Sheet([rows[place - 1] for place in places], places)
    if not isinstance(value, dict) or not value:
        return None
    members = list(value.values())
    if _all(members, list) and len(set(map(len, members))) == 1:  # a list for each column
        return _table([dict(zip(value, r, strict=True)) for r in zip(*members, strict=True)], None)
    if not (_all(members, dict) and all(m.keys() == members[0].keys() for m in members)):
        return None
    if all(map(str.isdigit, value)) and not all(map(str.isdigit, members[0])):  # orient="index"
        return _table(members, list(value))
    index = list(members[0])
    return _table([{name: cells[key] for name, cells in value.items()} for key in index], index)


def _all(items: Sequence[object], kind: type) -> bool:
    return all(isinstance(item, kind) for item in items)


def _table(records: Sequence[Mapping[str, object]], index: Sequence[object] | None) -> Table:
    check_limit("the number of rows", len(records), limits.MAX_ROWS)
    names = list(dict.fromkeys(name for record in records for name in record))
    check_cells(len(records), len(names))
    columns = [_column([record.get(name) for record in records]) for name in names]
    if index is not None and len(index) == len(records):
        names, columns = ["", *names], [list(map(cell_of, index)), *columns]
    has_index = names[:1] in ([""], ["index"])
    return Table(names, columns, range(1, len(records) + 1), unit="record", row_names=has_index)


def _column(values: list[Any]) -> list[str]:
    given = [value for value in values if value is not None]
    if given and all(type(v) is int and 0 < v < _LAST_DAY * _DAY and not v % _DAY for v in given):
        return [f"{datetime.fromtimestamp(v // 1000, UTC):%F}" if v else "" for v in values]
    return list(map(cell_of, values))
