"""Tables that could pass for a list of edges, and are likely to be something else."""

import re

from matroid_common.tables.dates import is_date, is_moment
from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import (
    count_up,
    holds_numbers,
    is_number,
    is_value,
    is_zero,
    spelled,
)
from matroid_common.tables.table import SAMPLE_ROWS, Table, extent
from matroid_common.tables.vocabulary import AMOUNT, MISSING, WEIGHT, axis_of, meaning
from matroid_common.text import quoted
from matroid_server.readers.formats.points import MAX_POINTS
from matroid_server.readers.interpret.columns import Columns, has_names, named
from matroid_server.readers.interpret.jobs import SLOT_ADVICE

# Lists of edges seldom have more numbers on a line: two ends, a weight, a time and one more.
_WIDEST_EDGE = 5
# In a matrix the first two entries of a row are often equal, and few edges are loops.
_LOOP_SHARE = 1 / 3


def check_ragged(columns: Columns) -> None:
    """Lines of differing lengths may be lists of neighbours, or hold names that were cut in two."""
    table, options = columns.table, columns.options
    if any(table.names) or len(table.lengths) < 2 or len(table.names) < 3:
        return
    rows = [row[: extent(row)] for row in zip(*table.columns, strict=True)]
    lengths = sorted({len(row) for row in rows})
    span = f"{lengths[0]} {'or' if lengths[-1] == lengths[0] + 1 else 'to'} {lengths[-1]}"
    shortest = min((length for length in lengths if length > 1), default=2)
    vertices = {cell for row in rows for cell in row[:2]}
    extras = [cell for row in rows for cell in row[2:]]
    is_weighted = len(table.names) == 3 and all(map(is_number, extras))
    starts_differ = len({row[0] for row in rows}) == len(rows)
    may_be_lists = (
        starts_differ
        and 2 * sum(cell in vertices for cell in extras) > len(extras)
        and not (is_weighted and (options.skip_incomplete or options.weight_column))
    )
    as_lists = "if a row is a vertex and its neighbours, give --format adjacency-list"
    if 2 not in lengths and {row[1] for row in rows if row[1:]}.isdisjoint(
        [*extras, *(row[0] for row in rows)]
    ):
        as_lists = "if a row is a vertex, a relation and other vertices, give --format sif"
    known = {cell for row in rows if len(row) == shortest for cell in row[:2]}
    for place, row in zip(table.places, rows, strict=True):
        if len(row) <= shortest or row[2] in MISSING or is_value(row[2]):
            continue
        is_remark = row[2] not in vertices and (known >= {*row[:2]} or all(map(is_value, row[:2])))
        if not is_remark:
            raise unreadable(
                f"the rows have {span} cells, so the ends of row {place}, {quoted(' '.join(row))}, "
                "are unclear; put quotes around any name that holds "
                + ("a space" if table.delimiter == " " else "the delimiter")
                + (f", or {as_lists}" if starts_differ else "")
            )
    if may_be_lists:
        raise unreadable(
            f"the rows have {span} cells; {as_lists}; if it is one edge, give --source 1 --target 2"
        )


def check_numbers(columns: Columns) -> None:
    """A table of nothing but numbers may be a matrix, or may have its rows numbered."""
    table, options = columns.table, columns.options
    # Without a header, a column of names beside a square of numbers can only be the rows' names.
    is_beside = len(table) + 1 == len(table.names) and len(set(table.columns[0])) == len(table)
    margin = table.row_names or int(is_beside and not holds_numbers(table, 0))
    data = range(margin, len(table.names))
    if len(data) < 3 or not all(holds_numbers(table, c) for c in data[:SAMPLE_ROWS]):
        return
    is_told = options.unweighted or options.weight_column or options.family
    has_named_rows = margin and not holds_numbers(table, 0)
    if has_names(table) and not has_named_rows:
        return
    rows = [table.row(row)[data[0] :] for row in range(min(len(table), SAMPLE_ROWS))]
    is_square = len(table) == len(data)
    is_hollow = is_square and all(is_zero(row[i]) for i, row in enumerate(rows))
    is_binary = is_square and {cell for row in rows for cell in row} <= {"0", "1", "-1"}
    is_odd = len(data) > 3 and not _could_be_edges(rows)
    if is_hollow or is_binary or (not is_told and (is_odd or has_named_rows)):
        first, second = map(table.reference, data[:2])
        graph = "--format adjacency-matrix for the graph of its entries, "
        raise unreadable(
            f"the table may be a matrix; give {graph if is_square or has_named_rows else ''}"
            f"--family linear for the matroid of its columns, --points if its rows are points, "
            f"or --source {first} "
            f"--target {second} if its rows are edges"
        )
    if not any(table.names) and not options.row_names and count_up(table.columns[0]):
        if len(data) > 3 and not (options.weight_column or options.unweighted):
            raise unreadable(
                "column 1 counts the rows; give --row-names yes if that is all it does, or "
                "--row-names no if it holds vertices; see --points if the rows are points"
            )
        columns.source.notes.append(
            "Column 1 was read as vertices. If it only numbers the rows, give --row-names yes, or "
            "--points 2,3 if they are points."
        )


def _could_be_edges(rows: list[list[str]]) -> bool:
    sources, targets = ([row[end].removesuffix(".0") for row in rows] for end in (0, 1))
    loops = sum(u == v for u, v in zip(sources, targets, strict=True))
    return (
        len(rows) > 2
        and len(rows[0]) <= _WIDEST_EDGE
        and all(map(str.isdigit, sources + targets))
        and loops < _LOOP_SHARE * len(rows)
    )


def check_points(table: Table, ends: tuple[int, int] | None = None) -> None:
    """Columns such as x and y, or lat and lon, are coordinates, unless others are the `ends`."""
    axes = {axis_of(name): column for column, name in enumerate(table.names)}
    used = ("lat", "lon") if axes.keys() >= {"lat", "lon"} else ("x", "y", "z")
    found = [axes[axis] for axis in used if axis in axes]
    if not axes.keys() >= set(used[:2]) or (ends and set(ends).isdisjoint(found)):
        return
    if not all(holds_numbers(table, column) for column in found):
        return
    words = [c for c in range(len(table.names))[:SAMPLE_ROWS] if not holds_numbers(table, c)]
    names = [set(table.sample(column)) for column in words]
    if sum(map(len, names)) > len(set[str]().union(*names)) and ends is None:
        return  # Two columns share names, as the ends of edges do.
    first, second = found[:2]
    if used[0] == "x" and not any(len(sample) == len(table) for sample in names):
        vertices = _vertex_numbers(table, (first, second))
        has_weights = bool(named(table, (*WEIGHT, *AMOUNT)))
        # Points on a grid have all the numbers too, but as edges they would be loops and repeats.
        pairs = list(map(frozenset, zip(table.columns[first], table.columns[second], strict=True)))
        is_simple = len({pair for pair in pairs if len(pair) == 2}) == len(pairs)
        if vertices and (
            has_weights or (len(found) == 2 and is_simple and _are_all_there(vertices))
        ):
            return
    raise unreadable(
        f"{table.titles(found)} look like coordinates; give --points "
        f"{','.join(map(table.reference, found))} for an edge between each two rows, or --source "
        "and --target if each row is an edge"
    )


def check_coordinates(columns: Columns, ends: tuple[int, int]) -> None:
    """Two columns of numbers that were taken for the ends may be coordinates without such names."""
    table = columns.table
    if len(table) > MAX_POINTS or not all(holds_numbers(table, end) for end in ends):
        return
    are_axes = all(axis_of(table.names[end]) for end in ends)
    vertices, (first, second) = _vertex_numbers(table, ends), map(table.reference, ends)
    sources, targets = (set(table.columns[end]) for end in ends)
    has_fractions = all(any(re.search(r"\d[.,]0*[1-9]", c) for c in s) for s in (sources, targets))
    if not vertices and has_fractions and sources.isdisjoint(targets):
        data = range(table.row_names, len(table.names))[:SAMPLE_ROWS]
        found = [c for c in data if c >= min(ends) and holds_numbers(table, c)]
        found = [c for c in found if c in ends or meaning(table.names[c]) not in (*WEIGHT, *AMOUNT)]
        raise unreadable(
            f"{table.titles(found)} look like coordinates; give --points "
            f"{','.join(map(table.reference, found))} for an edge between each two rows, or "
            f"--source {first} --target {second} if each row is an edge"
        )
    # Points have about two new numbers in each row, where a graph's edges share theirs.
    are_sparse = len(sources | targets) > len(table) and not _are_all_there(vertices)
    if are_axes or not vertices or (are_sparse and len(table.names) - table.row_names == 2):
        columns.source.notes.append(
            f"The numbers in {table.titles(ends)} were read as vertices. If they are coordinates, "
            f"give --points {first},{second}."
        )


def _vertex_numbers(table: Table, ends: tuple[int, int]) -> set[int]:
    """The numbers in two columns, or none unless all are whole and none is negative."""
    cells = {cell for end in ends for cell in table.columns[end]} - MISSING
    whole = [spelled(cell, ".") or "" for cell in cells]
    numbers = [float(text) if text else -1 for text in whole]
    return set(map(int, numbers)) if all(n >= 0 and n % 1 == 0 for n in numbers) else set()


def _are_all_there(vertices: set[int]) -> bool:
    """Whether the numbers count from 0 or 1 without a gap, as a program's vertices do."""
    return bool(vertices) and min(vertices) <= 1 and max(vertices) - min(vertices) < len(vertices)


def check_brackets(table: Table, ends: tuple[int, int]) -> None:
    """Vertices such as "(1" and "2)" are the halves of something that a delimiter has cut."""
    for cells in map(table.sample, ends):
        for opening, closing in "()", "[]", "{}":
            if cells and all(cell[0] == opening and closing not in cell for cell in cells):
                raise unreadable(
                    f"the vertex {quoted(cells[0])} opens a bracket that it does not close; remove "
                    "the brackets, or put quotes around a name that holds the delimiter"
                )


def check_times(columns: Columns, ends: tuple[int, int], *, is_guess: bool) -> None:
    """Dates and times are hardly ever vertices, and "from" and "to" also name a span of time."""
    table = columns.table
    if columns.options.family or table.is_graph:
        return
    if not is_guess and meaning(table.names[ends[0]]) in ("source", "src"):
        return
    timed = [column for column in ends if holds_times(table, column)]
    dated = [column for column in timed if any(map(str.isdigit, table.sample(column)[0]))]
    # Jan and April are people too.
    are_all = len(timed) == 2 and all(is_moment(c) for end in ends for c in table.sample(end))
    if not are_all and len(dated) < (1 if is_guess else 2):
        return
    spans = [c for c in range(len(table.names)) if holds_times(table, c)][:2]
    first, last = table.reference(spans[0]), table.reference(spans[-1])
    jobs = f"--start {first} --end {last}" if len(spans) == 2 else f"--deadline {first}"
    advice = f"for jobs, give {jobs}"
    if not is_date(table.sample(timed[0])[0]):
        advice = f"for jobs, {SLOT_ADVICE}, and give {jobs}"
    raise unreadable(
        f"{table.title(timed[0])} holds times such as {quoted(table.sample(timed[0])[0])}; "
        f"{advice}; if they are vertices after all, give --family graphic"
    )


def holds_times(table: Table, column: int) -> bool:
    sample = table.sample(column)
    return 2 * sum(map(is_moment, sample)) > len(sample)
