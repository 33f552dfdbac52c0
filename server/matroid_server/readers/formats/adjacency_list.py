"""A vertex and its neighbours on each line, networkx's multiline form, and Cytoscape's SIF."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from matroid_common.tables.delimited import likeliest_delimiter, split_line
from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import is_number
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_common.text import quoted
from matroid_server.readers.formats.format import Edges, Format, bad_line, check_count, whole
from matroid_server.readers.formats.printed import attributes_in, find_attributes

# What networkx writes first: the command, the time and the graph's name.
_BANNER = re.compile(r"#.*\n\s*# GMT .*\n\s*#")
_MULTILINE = ".multiline_adjlist"
_WITH_COLON = re.compile(r"([^\s:,;]+) ?:(?:\s+(.*))?")

# The kinds that Cytoscape's manual suggests, and its default.
_KINDS = frozenset({"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "interacts"})


def is_declared(source: Source) -> bool:
    return bool(_BANNER.match(source.head)) or source.suffix in ADJACENCY_LIST.suffixes


def _is_adjacency_list(source: Source) -> bool:
    """Without networkx's banner, only if every neighbour has a line of its own."""
    if is_declared(source):
        return True
    sample = [line.strip() for line in source.sample]
    if len(sample) < 2 or any(map(source.options.gives, ("header", "source", "points", "no_link"))):
        return False
    if all(map(_WITH_COLON.fullmatch, sample)) or _is_multiline(source):
        return True
    delimiter = _delimiter(source)
    rows = [_words(line, delimiter) for line in sample]
    lengths = set(map(len, rows))
    if not all(rows) or len({row[0] for row in rows}) < len(rows):
        return False
    if len(lengths) == 1 and not _may_be_regular(source, rows):
        return False
    rows = [row for _, row in _lists(source)]
    heads = {row[0] for row in rows}
    if len(heads) < len(rows) or not all(map(heads.issuperset, rows)):
        return False
    return (len(rows[-1]) == 1) or len(set(map(len, rows[1:]))) > 2 or _is_mutual(rows)


def _may_be_regular(source: Source, rows: list[list[str]]) -> bool:
    """A quick test of rows of one length, which are far more often a table's or a matrix's."""
    if len(rows[0]) < 4 or any(len(set(row)) < len(row) for row in rows):
        return False
    vertex, neighbour = map(re.escape, rows[0][:2])
    return re.search(rf"^\W?{neighbour}\W.*{vertex}", source.text, re.MULTILINE) is not None


def _read_adjacency_list(source: Source) -> Table:
    if _is_multiline(source):
        return _multiline(source)
    lists = list(_lists(source))
    by_networkx = _BANNER.match(source.head) is not None
    if by_networkx:  # It gives every vertex a line, and lists an undirected edge only once.
        heads = {row[0] for _, row in lists}
        for number, name in ((n, v) for n, row in lists for v in row if v not in heads):
            raise unreadable(
                f"line {number}: {quoted(name)} has no line of its own; is the file cut off? If "
                "names hold spaces, write it with delimiter=';'"
            )
    is_mutual = not by_networkx and _is_mutual([row for _, row in lists])
    edges, seen = Edges(), set()
    for number, (vertex, *neighbours) in lists:
        for other in neighbours:
            if not (is_mutual and other in seen):
                edges.add(number, vertex, other)
        seen.add(vertex)
    if is_mutual:
        source.notes.append("Each edge is listed at both of its ends, and counts once.")
    return edges.table()


def _delimiter(source: Source) -> str:
    if source.options.delimiter:
        return str(source.options.delimiter)
    # Most lines may be a lone vertex, and so any mark at all beats none.
    mark = likeliest_delimiter(source)
    if any(len(split_line(line, mark)) > 1 for line in source.sample):
        return mark
    return next((m for m in "\t;|" if any(m in line for line in source.sample)), " ")


def _words(line: str, delimiter: str) -> list[str]:
    return list(filter(None, split_line(line, delimiter)))


def _lists(source: Source) -> Iterator[tuple[int, list[str]]]:
    delimiter = _delimiter(source)
    has_colons = all(_WITH_COLON.fullmatch(line.strip()) for line in source.sample)
    for number, line in source.lines(source.comment_marks):
        if has_colons and (found := _WITH_COLON.fullmatch(line)):
            others = (found[2] or "").rstrip(",").strip("[]{}")
            yield number, [found[1], *_words(others, "," if "," in others else " ")]
        elif row := _words(line, delimiter):
            yield number, row


def _is_mutual(rows: list[list[str]]) -> bool:
    arcs = Counter((vertex, other) for vertex, *others in rows for other in others)
    is_once = len({row[0] for row in rows}) == len(rows)
    has_edges = any(u != v for u, v in arcs)
    return is_once and has_edges and all(arcs[v, u] == count for (u, v), count in arcs.items())


def _is_multiline(source: Source) -> bool:
    """Whether a line such as "a 2" is followed by lines such as "b {'weight': 4}", or just "b"."""
    asked = source.options.format
    if _MULTILINE in (source.suffix, f".{asked}"):
        return True
    if not source.sample or not re.search(r".\W\d+\s*$", source.sample[0]):
        return False
    if any(find_attributes(line.strip()) for line in source.sample):
        return True
    return not _BANNER.match(source.head) and _counts_fit(source)


def _counts_fit(source: Source) -> bool:
    """Whether each count is followed by that many lone names, and is no neighbour itself."""
    lines = (line.split() for _, line in source.lines(("#",)) if line)
    names, counts = set(), []
    for words in lines:
        if len(words) != 2 or not re.fullmatch(r"[0-9]{1,7}", words[1]):
            return False
        neighbours = list(islice(lines, int(words[1])))
        if len(neighbours) < int(words[1]) or any(len(other) > 1 for other in neighbours):
            return False
        names.update([words[0], *(other[0] for other in neighbours)])
        counts.append(words[1])
    # Among numbered vertices, a plain list may fit too. Each neighbour then has a line of its own.
    is_numbered = any(map(str.isdigit, names))
    is_plain = is_numbered and (len(counts) < 2 or names.issuperset(counts))
    return any(map(int, counts)) and not is_plain


def _multiline(source: Source) -> Table:
    edges = Edges()
    vertex, declared, found = "", 0, 0
    for number, line in source.lines(("#",)):
        if not line:
            continue
        if found < declared:
            if tail := find_attributes(line):
                other, own = line[: tail.start()].strip(), attributes_in(number, tail[2])
            elif len(words := line.split()) == 1 or (len(words) == 2 and is_number(words[1])):
                other, own = words[0], [("weight", word) for word in words[1:]]
            else:
                raise bad_line(number, line, "a neighbour, and at most a dictionary or a weight")
            edges.add(number, vertex, other, own)
            found += 1
        elif head := re.fullmatch(r"(.*)[\s,;|](\d+)", line):
            vertex, declared, found = head[1].strip(), whole(head[2], number, "a count"), 0
        else:
            raise bad_line(number, line, "a vertex and the number of its neighbours")
    check_count("neighbours of its last vertex", declared, found)
    return edges.table()


ADJACENCY_LIST = Format(
    name="adjacency-list",
    title="an adjacency list",
    suffixes=(".adjlist", _MULTILINE),
    recognises=_is_adjacency_list,
    read=_read_adjacency_list,
)


def _is_sif(source: Source) -> bool:
    rows = [_sif_words(source, line) for line in source.sample]
    kinds = {row[1] for row in rows if len(row) > 1}
    if not kinds or not kinds <= _KINDS or any(len(row) == 2 for row in rows):
        return False
    return not source.options.source and kinds.isdisjoint(row[0] for row in rows if row)


def _read_sif(source: Source) -> Table:
    edges, lone = Edges(), 0
    seen, repeats = set(), 0
    for number, line in source.lines(("#",)):
        words = _sif_words(source, line)
        if len(words) == 2:
            raise bad_line(number, line, "a vertex, an interaction and another vertex")
        lone += len(words) == 1
        for other in words[2:]:
            if (entry := (words[0], words[1], other)) in seen:  # Cytoscape ignores it too.
                repeats += 1
            else:
                seen.add(entry)
                edges.add(number, words[0], other, [("interaction", words[1])])
    source.skip("repeat of an interaction", repeats)
    source.skip("line with a lone vertex", lone)
    return edges.table()


def _sif_words(source: Source, line: str) -> list[str]:
    """In a file with tabs, only they separate, so that names may hold spaces."""
    return list(filter(None, split_line(line, "\t" if "\t" in source.head else " ")))


SIF = Format(name="sif", title="SIF", suffixes=(".sif",), recognises=_is_sif, read=_read_sif)
