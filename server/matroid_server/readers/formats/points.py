"""Points, with an edge between each two: the rows of a table, and TSPLIB's instances.

TSPLIB's distances are those of Reinelt, "TSPLIB 95", with GEO's degrees cut off rather than
rounded, as its FAQ says and its published optima need.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import bad_option, check_limit, some_of, unreadable
from matroid_common.tables.names import incomplete_advice
from matroid_common.tables.numbers import holds_numbers, is_number, read_numbers
from matroid_common.tables.source import Source
from matroid_common.tables.table import Packed, Table
from matroid_common.tables.vocabulary import axis_of, meaning
from matroid_common.text import counted, quoted
from matroid_server.readers.formats.adjacency_matrix import is_no_link
from matroid_server.readers.formats.format import Edges, Format, bad_line, check_count, whole

Floats = NDArray[np.float64]
Metric = Callable[[Floats, Floats], Floats]
"""The distances from one point to several, which are the rows of an array."""

MAX_POINTS = 2500
"""They have 3.1 million edges."""
MAX_COORDINATES = 2000

_EARTH_KM = 6371.0088  # the mean radius
_DEGREES = {"lat": (-90, 90, "latitude"), "lon": (-180, 360, "longitude")}

_KEYWORDS = "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE"
_TSPLIB = re.compile(rf"^[ \t]*({_KEYWORDS})[ \t]*:", re.IGNORECASE | re.MULTILINE)
_SECTION = re.compile(
    r"^[ \t]*(NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION\b", re.IGNORECASE | re.MULTILINE
)
_ENTRY = re.compile(r"([A-Za-z_]+)\s*(?::|$|(?<=_SECTION)\s)\s*(.*)")
# Of a symmetric matrix, one triangle by columns is the other by rows.
_UPPER = {"UPPER_ROW": 1, "LOWER_COL": 1, "UPPER_DIAG_ROW": 0, "LOWER_DIAG_COL": 0}
_LOWER = {"LOWER_ROW": -1, "UPPER_COL": -1, "LOWER_DIAG_ROW": 0, "UPPER_DIAG_COL": 0}


def edges_between(source: Source, table: Table) -> Table:
    """The rows of a table as the points that `--points` asks for."""
    options = source.options
    for option in filter(options.gives, ("source", "target", "weight_column", "field", "no_link")):
        raise bad_option(f"--{option.replace('_', '-')} does not go with --points")
    axes, columns = _axes(table, options.coordinates())
    table = _complete(source, table, columns)
    check_limit("the number of points", len(table), MAX_POINTS)
    points = np.array([_coordinates(source, table, column) for column in columns]).T
    if "lat" in axes:
        for axis, column, degrees in zip(axes, columns, points.T, strict=True):
            low, high, what = _DEGREES[axis]
            for row in np.flatnonzero((degrees < low) | (degrees > high)):
                table.refuse(int(row), column, f"is not a {what}, from {low} to {high} degrees")
        metric, distance = _great_circle, "along the great circle, in km"
    else:
        metric, distance = _euclidean, "in a straight line"
    label = _name_column(source, table, columns)
    named = "the rows' numbers from 1" if label is None else table.title(label)
    source.notes.append(
        f"Read {counted(len(table), 'point')} from {table.titles(columns)}, with names from "
        f"{named}. Each two have an edge, whose weight is their distance {distance}."
    )
    names = _names(source, table, label)
    return _complete_graph(names, _distances(points, metric), _places(names, axes, points))


def _axes(table: Table, asked: Sequence[tuple[str, str]]) -> tuple[list[str], list[int]]:
    """Each coordinate's axis and column. On the Earth, the axes are lat and then lon."""
    columns = [table.find(reference, "--points") for _, reference in asked]
    if not columns or len(set(columns)) < len(columns):
        raise bad_option(f"--points takes different columns, such as x,y; {table.listing()}")
    check_limit("the number of coordinates", len(columns), MAX_COORDINATES)
    axes = [axis or axis_of(table.names[c]) for (axis, _), c in zip(asked, columns, strict=True)]
    if not {"lat", "lon"} & set(axes):
        return ["x", "y", "z"][: len(columns)], columns
    if len(axes) != 2 or set(axes) != {"lat", "lon"}:
        raise bad_option(
            "--points takes a latitude and a longitude together, and nothing else with them; say "
            "which is which as in --points lat=2,lon=3"
        )
    return ["lat", "lon"], columns if axes[0] == "lat" else columns[::-1]


def _complete(source: Source, table: Table, columns: list[int]) -> Table:
    """The rows that have all their coordinates."""
    lacking: set[int] = set()
    for column in columns:
        if (flaw := table.flaw(column)) is not None:
            table.refuse(flaw, column, "")
        cells = table.columns[column]
        if not source.options.skip_incomplete:  # Else too many rows may yet be few enough.
            check_limit("the number of points", len(table), MAX_POINTS)
        rows = [row for row, cell in enumerate(cells) if not is_number(cell)]
        if rows and (len(rows) == len(table) or not source.options.skip_incomplete):
            advice = "write plain numbers, such as -33.87 for 33°52'S"
            advice = (
                advice if len(rows) == len(table) else incomplete_advice(table, rows[0], column)
            )
            table.refuse(rows[0], column, f"is not a coordinate; {advice}")
        lacking.update(rows)
    return source.without_incomplete(table, lacking)


def _coordinates(source: Source, table: Table, column: int) -> list[float]:
    numbers = read_numbers(source, table, column)
    for row in (row for row, number in enumerate(numbers) if abs(number) > 1e150):
        table.refuse(row, column, "is too large")  # Its square would be infinite.
    return list(map(float, numbers))


def _name_column(source: Source, table: Table, coordinates: list[int]) -> int | None:
    """A column such as name, or else words or ids that tell the rows apart."""
    if source.options.label is not None:
        return table.find(source.options.label, "--label")
    free = [c for c in range(len(table.names)) if c not in coordinates and table.sample(c)]
    distinct = [c for c in free if len(set(table.columns[c])) == len(table)]
    words = [c for c in free if not holds_numbers(table, c)]
    found = [c for c in free if meaning(table.names[c]) in vocabulary.LABEL]
    found += [c for c in words if c in distinct]
    found += [c for c in words if meaning(table.names[c]) in vocabulary.NOUNS]
    found += [c for c in distinct if vocabulary.is_identifier(table.names[c])]
    return found[0] if found else None


def _names(source: Source, table: Table, column: int | None) -> list[str]:
    """Two points are two vertices, even if they have one name."""
    if column is None:
        return [str(number) for number in range(1, len(table) + 1)]
    names = [unicodedata.normalize("NFC", " ".join(c.split())) for c in table.columns[column]]
    counts = Counter(name.partition(f" ({table.unit} ")[0] for name in names)
    if shared := [name for name, count in counts.items() if name and count > 1]:
        repeated = some_of(map(quoted, shared), len(shared))
        source.notes.append(f"Several points are called {repeated}, and each is a vertex.")
    return [
        name if name and counts[name] == 1 else f"{name} ({table.where([row])})".lstrip()
        for row, name in enumerate(names)
    ]


def _places(names: list[str], axes: list[str], points: Floats) -> dict[str, dict[str, str]]:
    places = points[:, : len(axes)].tolist()
    return {
        n: dict(zip(axes, map(repr, p), strict=True)) for n, p in zip(names, places, strict=True)
    }


def _distances(points: Floats, metric: Metric) -> Iterable[Floats]:
    """For each point, its distances to the later ones."""
    return (metric(point, points[index + 1 :]) for index, point in enumerate(points[:-1]))


def _complete_graph(
    names: list[str], distances: Iterable[Floats], places: Mapping[str, Mapping[str, str]]
) -> Table:
    """An edge from each vertex to each later one. The edges of one vertex make a packed block."""
    sizes = list(range(len(names) - 1, 0, -1))
    blocks = (
        ["\n".join([name] * size) for name, size in zip(names, sizes, strict=False)],
        ["\n".join(names[-size:]) for size in sizes],
        ["\n".join(map(repr, row.tolist())) for row in distances],
    )
    return Table(
        ("source", "target", "weight"),
        [Packed(column, sizes) for column in blocks],
        range(1, sum(sizes) + 1),
        unit="edge",
        is_graph=True,
        made_from="points",
        vertices=places,
    )


def _euclidean(point: Floats, others: Floats) -> Floats:
    return np.asarray(np.linalg.norm(others - point, axis=1))


def _great_circle(point: Floats, others: Floats) -> Floats:
    """By the haversine formula, which stays accurate for points that are close."""
    (lat, lon), (lats, lons) = np.radians(point), np.radians(others).T
    across = np.cos(lat) * np.cos(lats) * np.sin((lons - lon) / 2) ** 2
    half_chord = np.sqrt(np.minimum(1, np.sin((lats - lat) / 2) ** 2 + across))
    return np.asarray(2 * _EARTH_KM * np.arcsin(half_chord))


def _tsplib_geo(point: Floats, others: Floats) -> Floats:
    """Coordinates are degrees and minutes, as 52.31 is 52°31'. The constants are TSPLIB's."""
    (lat, lon), (lats, lons) = (3.141592 * _in_degrees(p).T / 180 for p in (point, others))
    q1, q2, q3 = np.cos(lon - lons), np.cos(lat - lats), np.cos(lat + lats)
    cosine = np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)
    return np.asarray(np.floor(6378.388 * np.arccos(cosine) + 1))


def _in_degrees(coordinates: Floats) -> Floats:
    degrees = np.trunc(coordinates)
    return np.asarray(degrees + 5 * (coordinates - degrees) / 3)


def _rounded_norm(order: float, point: Floats, others: Floats) -> Floats:
    """TSPLIB rounds a half up, where NumPy would round it to an even number."""
    return np.asarray(np.floor(np.linalg.norm(others - point, order, axis=1) + 0.5))


_METRICS: dict[str, Metric] = {
    **{
        f"{name}_{dimensions}D": partial(_rounded_norm, order)
        for name, order in (("EUC", 2), ("MAN", 1), ("MAX", np.inf))
        for dimensions in (2, 3)
    },
    "CEIL_2D": lambda point, others: np.ceil(_euclidean(point, others)),
    "ATT": lambda point, others: np.ceil(np.sqrt(((others - point) ** 2).sum(axis=1) / 10)),
    "GEO": _tsplib_geo,
}


class _Instance:
    """A TSPLIB file's keywords with their values, and its sections with their numbered lines."""

    def __init__(self, source: Source) -> None:
        self._values: dict[str, tuple[int, str]] = {}
        self._sections: dict[str, list[tuple[int, str]]] = {}
        lines: list[tuple[int, str]] | None = None
        for number, line in source.lines(("#",)):
            entry = _ENTRY.fullmatch(line)
            key = entry[1].upper() if entry else ""
            if key == "EOF":
                break
            if entry and key.endswith("_SECTION"):
                if key in self._sections:
                    raise bad_line(number, line, "each section once")
                lines = self._sections[key] = [(number, entry[2])] if entry[2] else []
            elif entry and ":" in line:
                self._values[key], lines = (number, entry[2].upper()), None
                if key == "DIMENSION" and not re.search("EDGE_DATA", source.head, re.IGNORECASE):
                    check_limit("the number of points", self.size, MAX_POINTS)
            elif line and lines is not None:
                lines.append((number, line))
            elif line and self._values:
                raise bad_line(number, line, "a keyword and its value, such as 'DIMENSION: 5'")
            elif line:
                source.skip_rows("row above the table", [number], [line], "")

    @property
    def size(self) -> int:
        if "DIMENSION" not in self._values:
            raise unreadable("a TSPLIB file must have a line such as 'DIMENSION: 5'")
        number, value = self._values["DIMENSION"]
        return whole(value, number, "a number of nodes")

    def __contains__(self, section: str) -> bool:
        return section in self._sections

    def value(self, key: str) -> str:
        """Its first word, since a remark may follow."""
        return next(iter(self._values.get(key, (0, ""))[1].split()), "")

    def lines(self, section: str) -> list[tuple[int, str]]:
        if section not in self:
            raise unreadable(f"the TSPLIB file has no {section}; is it cut off?")
        return self._sections[section]

    def points(self, section: str, dimensions: int) -> tuple[list[str], Floats]:
        points: dict[str, Floats] = {}
        for number, line in self.lines(section):
            node, *words = line.split()
            name = str(whole(node, number, "a node's number"))
            if name in points or len(words) != dimensions:
                raise bad_line(number, line, f"a new node's number and {dimensions} coordinates")
            points[name] = _floats(number, words)
        check_count("nodes", self.size, len(points))
        return list(points), np.array(list(points.values())).reshape(-1, dimensions)


def _floats(number: int, words: list[str]) -> Floats:
    try:
        if (np.abs(numbers := np.array(words, np.float64)) < 1e150).all():
            return numbers
    except ValueError:
        pass
    raise bad_line(number, " ".join(words), "numbers with a decimal point")


def _is_tsplib(source: Source) -> bool:
    """A table's title may have a line such as "Name: roads" too."""
    keywords = set(map(str.upper, _TSPLIB.findall(source.head)))
    return "EDGE_WEIGHT_TYPE" in keywords or bool(keywords and _SECTION.search(source.head))


def _read_tsplib(source: Source) -> Table:
    instance = _Instance(source)
    kind, rule = instance.value("TYPE"), instance.value("EDGE_WEIGHT_TYPE")
    if kind in ("TOUR", "SOP"):
        raise unreadable(f"a TSPLIB file of the type {kind} holds no graph; give a .tsp file")
    if "FIXED_EDGES_SECTION" in instance:
        source.notes.append("The fixed edges were read like any others.")
    if "EDGE_DATA_SECTION" in instance:
        if rule:
            raise unreadable("TSPLIB's EDGE_DATA_SECTION is read only without distances")
        return _listed_edges(instance)
    check_limit("the number of points", instance.size, MAX_POINTS)
    if rule == "EXPLICIT" or (not rule and "EDGE_WEIGHT_SECTION" in instance):
        return _explicit(source, instance)
    if rule not in _METRICS:
        raise unreadable(
            f"the EDGE_WEIGHT_TYPE is {quoted(rule)}; those that are read are EXPLICIT, "
            + ", ".join(_METRICS)
        )
    names, points = instance.points("NODE_COORD_SECTION", 3 if rule.endswith("3D") else 2)
    source.notes.append(
        f"Each two of the {len(names):,} points have an edge, whose weight is their distance by "
        f"TSPLIB's rule {rule}, a whole number."
    )
    if rule == "GEO":
        places = _places(names, ["lat", "lon"], _in_degrees(points))
    else:
        places = _places(names, ["x", "y"], points)
    return _complete_graph(names, _distances(points, _METRICS[rule]), places)


def _explicit(source: Source, instance: _Instance) -> Table:
    """Every entry off the diagonal is a distance, 0 included."""
    size, layout = instance.size, instance.value("EDGE_WEIGHT_FORMAT")
    given = np.ones((size, size), bool)
    if layout in _UPPER:
        given = np.triu(given, _UPPER[layout])
    elif layout in _LOWER:
        given = np.tril(given, _LOWER[layout])
    elif layout != "FULL_MATRIX":
        layouts = ", ".join(["FULL_MATRIX", *_UPPER, *_LOWER])
        raise unreadable(f"the EDGE_WEIGHT_FORMAT is {quoted(layout)}, and not one of {layouts}")
    lines = instance.lines("EDGE_WEIGHT_SECTION")
    entries = np.concatenate([[], *(_floats(number, line.split()) for number, line in lines)])
    check_count("distances", int(given.sum()), len(entries))
    matrix = np.zeros((size, size))
    matrix[given] = entries
    matrix = np.where(given, matrix, matrix.T)

    names, places = [str(number) for number in range(1, size + 1)], {}
    if "DISPLAY_DATA_SECTION" in instance:
        places = _places(names, ["x", "y"], instance.points("DISPLAY_DATA_SECTION", 2)[1])
    table = _complete_graph(names, (matrix[i, i + 1 :] for i in range(size - 1)), places)
    if instance.value("TYPE") == "ATSP" or (matrix != matrix.T).any():
        source.notes.append("Each two nodes have two edges, one for each direction.")
        back = _complete_graph(names, (matrix[i + 1 :, i] for i in range(size - 1)), places)
        (tails, heads, there), returns = table.columns, back.columns[2]
        columns = [[*tails, *heads], [*heads, *tails], [*there, *returns]]
        table = replace(table, columns=columns, places=range(1, 2 * len(table) + 1), directed=True)
    if source.options.no_link is not None:
        absent = {cell for cell in set(table.columns[2]) if is_no_link(source, cell)}
        table = table.keep([row for row, cell in enumerate(table.columns[2]) if cell not in absent])
    return replace(table, made_from="distances")


def _listed_edges(instance: _Instance) -> Table:
    """Pairs of nodes, or a node and its neighbours. Each list ends in -1."""
    edges, size = Edges(), instance.size
    are_pairs, first = instance.value("EDGE_DATA_FORMAT") != "ADJ_LIST", None
    for number, line in instance.lines("EDGE_DATA_SECTION"):
        for word in line.split():
            node = None if word == "-1" else str(whole(word, number, "a node", 1, size))
            if first and node:
                edges.add(number, first, node)
            first = node if not (first and node) else None if are_pairs else first
    if first:
        raise unreadable("the EDGE_DATA_SECTION does not end in -1; is it cut off?")
    return edges.table()


TSPLIB = Format(
    name="tsplib",
    title="TSPLIB",
    suffixes=(".tsp", ".atsp", ".vrp", ".hcp"),
    recognises=_is_tsplib,
    read=_read_tsplib,
)
