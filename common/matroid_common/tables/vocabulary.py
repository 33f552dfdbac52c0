"""What people call their columns, and how they write that a value is missing."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

# Each pair names the two ends of an edge.
ENDS = (
    *(("source", "target"), ("from", "to"), ("fromnode", "tonode"), ("src", "dst")),
    *(("src", "dest"), ("src", "tgt"), ("source", "destination"), ("origin", "destination")),
    *(("origin", "dest"), ("tail", "head"), ("parent", "child"), ("sender", "receiver")),
    *(("sourcenode", "targetnode"), ("startnode", "endnode"), ("node1", "node2")),
    *(("nodea", "nodeb"), ("vertex1", "vertex2"), ("u", "v"), ("i", "j")),
)
WEIGHT = ("weight", "weights", "value", "values")
# Not preferred to other columns of numbers, but expected to hold nothing else.
AMOUNT = ("w", "cost", "length", "distance", "price", "profit", "score")
LABEL = ("label", "name", "title", "job", "task", "item", "project")
GROUP = ("group", "category")
CAPACITY = ("capacity", "quota")
DEADLINE = ("deadline", "due", "duedate")
START = ("start", "startdate", "begin", "first", "release")
END = ("end", "enddate", "finish", "last")
# Numbers that identify or date a row rather than weigh it.
SERIAL = ("id", "key", "index", "number", "no", "row", "version", "year", "time", "timestamp")

KNOWN = frozenset(
    (*sum(ENDS, ()), *WEIGHT, *AMOUNT, *LABEL, *GROUP, *CAPACITY, *DEADLINE, *START, *END, "id")
)

MISSING = frozenset(
    spelling
    for word in ("", "-", "--", "\u2013", "\u2014", "?", ".", "NA", "N/A", "#N/A", "NaN", "NULL")
    for spelling in (word, word.lower(), word.title())
) | {"None", "none", "<NA>", "\\N", "n.a.", "NaT"}
# What an adjacency matrix may hold instead of a number, in lower case.
NO_NUMBER = frozenset({"true", "false", "inf", "+inf", "infinity", "∞", *map(str.lower, MISSING)})
# What spreadsheets show for a formula that failed: in English, German, French and Spanish.
ERRORS = frozenset(
    """#REF! #N/A #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #FIELD! #ERROR! #GETTING_DATA
    #BEZUG! #NV #WERT! #ZAHL! #VALEUR! #NOM? #NOMBRE! #¡REF! #N/D #¡VALOR! #¡DIV/0! #¿NOMBRE? #¡NUM!
    Err:502 Err:504 Err:508 Err:511 Err:522""".split()  # noqa: SIM905
)

# The words below only help with a table that the words above do not explain.

# What a vertex may be. A first row of such words is a header.
NOUNS = frozenset(
    """account actor address airport applicant article artist author blog boss candidate character
    city class club colleague company country county course customer destination device disease doc
    document doctor domain drug employee film followee follower friend gene home host house
    junction keyword language link location machine manager member movie neighbor neighbour
    node page paper partner patient person place player port product protein recipient region role
    room router school server site skill species state station stop student supplier tag teacher
    team topic town user vertex village word worker""".split()  # noqa: SIM905
)
# Columns of numbers that measure a row.
MEASURE = frozenset(
    """amount benefit count dist duration fare fee flow freq frequency gain hours kg kilometers
    kilometres km latency len meters metres mi miles minutes pay points prob probability quantity
    rating revenue salary seconds similarity size strength toll volume wt""".split()  # noqa: SIM905
)
# Columns that sort rows into kinds or place them, even if they do so with numbers.
CATEGORY = frozenset(
    """class color colour comment comments description directed interaction kind lat latitude layer
    line lng lon longitude mode month note notes phone postcode predicate relation relationship
    remark remarks route status type zip zipcode zone""".split()  # noqa: SIM905
)
# A pair of names about one of these, such as start_day and end_day, is a span of time.
TIME = frozenset({"time", "date", "day", "slot", "week", "month", "year", "hour", "at", "period"})
# Two names that differ only in such a pair of words go together, as from_stop and to_stop do.
_SIDES = frozenset(
    {*ENDS, ("1", "2"), ("0", "1"), ("a", "b"), ("x", "y"), ("one", "two"), ("first", "second")}
    | {("start", "end"), ("begin", "end"), ("start", "finish"), ("first", "last")}
    | {("home", "away"), ("left", "right"), ("subject", "object"), ("winner", "loser")}
)
_IDENTIFIER = re.compile(
    r"(^| )((s|g|u|o|f|e|gu|uu|su|osm|edge|link|row|object|record)?id|key|index|idx|pk|no|nr|code)$"
)
_UNITS = """% ‰ pct percent $ € £ ¥ usd eur euro euros gbp chf jpy cny inr cad aud dollar dollars
k m mm cm µm um nm km mi mile miles ft feet in inch inches yd meter meters metre metres kilometers
kilometres g mg kg t ton tons tonne tonnes lb lbs oz l ml s ms sec secs seconds min mins minutes h
hr hrs hour hours d day days week weeks month months year years yr w kw mw gw kwh mwh j kj v kv a
ohm hz pa kpa bar ° °c °f °n °e deg degree degrees rad mph kph kmh mbps gbps mbit kb mb gb pcs
pieces unit units pts points people persons count px thousands millions yyyy dd"""
_UNIT = "|".join(map(re.escape, _UNITS.split()))
# km, [kg], m/s, in 1000 EUR, $k, m2, dd.mm.yyyy
_MEASURED_IN = re.compile(
    rf"[(\[].+[)\]]|(?:in )?(?:[\d,']+ ?)?(?:{_UNIT})(?:(?:[-/.* ·]|\ per\ |(?<=[$€£]))(?:{_UNIT})"
    r"|\^?[23²³]){0,3}\.?"
)
_AXES = {
    **dict.fromkeys(("lat", "latitude", "latitud", "breitengrad"), "lat"),
    **dict.fromkeys(("lon", "lng", "long", "longitude", "longitud", "längengrad"), "lon"),
    **dict.fromkeys(("x", "xcoord", "easting"), "x"),
    **dict.fromkeys(("y", "ycoord", "northing"), "y"),
    **dict.fromkeys(("z", "zcoord"), "z"),
}
# The words that may go with x and y. With others, as in id_x and id_y, they are no coordinates.
_OF_COORDINATES = frozenset(
    """coord coords coordinate coordinates pos position loc location point centroid center centre
    utm m km mm cm ft px""".split()  # noqa: SIM905
)
_AUTOMATIC = re.compile(r"(v|x|c|col|column|field|var|unnamed|level)?\d+")


@lru_cache(maxsize=4096)
def words(name: str) -> list[str]:
    """The words of a name in lower case: "fromStop_2" is from, stop and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"\d+|[^\W\d_]+", spaced.casefold())


def pair_stem(first: str, second: str) -> str | None:
    """What two names such as station1 and station2 share, or None if they are no such pair."""
    one, two = words(first), words(second)
    if len(one) == len(two):
        differences = [pair for pair in zip(one, two, strict=True) if pair[0] != pair[1]]
        if len(differences) == 1 and differences[0] in _SIDES:
            stem = " ".join(a for a, b in zip(one, two, strict=True) if a == b)
            # Alone, "1, 2" and "a, b" are likelier to be vertices than the names of columns.
            return stem if stem or len(differences[0][0]) > 3 else None
    run_on = re.fullmatch(r"(\w{3,})a \1b", f"{plain(first)} {plain(second)}")
    return run_on[1] if run_on else None


def is_unit(cell: str) -> bool:
    return len(cell) < 40 and _MEASURED_IN.fullmatch(cell.lower()) is not None


def axis_of(name: str) -> str:
    """Which coordinate a column's name stands for: lat, lon, x, y or z. Else it is empty."""
    for word in words(name):
        axis = _AXES.get(word, "")
        if axis in ("lat", "lon") or (axis and set(words(name)) <= {word, *_OF_COORDINATES}):
            return axis
    return ""


def is_end(name: str) -> bool:
    """Whether this is a usual name for the second end of an edge."""
    return any(meaning(name) == target for _, target in ENDS)


def is_identifier(name: str) -> bool:
    """Whether a column's name says that it identifies its rows, as SUID and edge_no do."""
    return name.endswith("#") or _IDENTIFIER.search(" ".join(words(name))) is not None


def are_automatic(names: Sequence[str]) -> bool:
    """Whether a program made these names up, as pandas does 0, 1, 2 and R does V1, V2, V3."""
    if len(names) < 2 or not _AUTOMATIC.fullmatch(plain(names[0])):
        return False
    stem = plain(names[0]).rstrip("0123456789")
    return any(
        [plain(name) for name in names] == [f"{stem}{first + i}" for i in range(len(names))]
        for first in ((0, 1) if stem else (0,))
    )


def plain(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    folded = unicodedata.normalize("NFC", name).casefold()
    return re.sub(r"[\W_]", "", folded) or folded


@lru_cache(maxsize=4096)
def meaning(name: str) -> str:
    """The word above that a header stands for: "Source_ID" is "source", as is "Source (town)"."""
    word = plain(re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name) or name)
    if word not in KNOWN and word.removesuffix("id") in KNOWN:
        return word.removesuffix("id") if word.removesuffix("id") not in LABEL else "id"
    return word
