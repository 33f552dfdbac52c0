"""Edges as people type them: "a -> b" or "a -- b", in chains too, and perhaps with a weight."""

import re
from itertools import pairwise

from matroid_common.tables.errors import unreadable
from matroid_common.tables.header import familiar_names
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_common.text import quoted
from matroid_server.readers.formats.format import Edges, Format, bad_line

_ARROW = re.compile(r"(<?[-=]{1,2}>|<[-=]{1,2}|-{2,3}|[→←↔⇒⟶]|(?<=\s)[-\u2013\u2014](?=\s))")
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
# After a mark or in brackets, a number is surely the weight. After a space, it may end the name.
_MARKED_WEIGHT = re.compile(
    rf"(?:[:=\t]|,(?<!\d,)|,(?=\s)|;)\s*({_NUMBER})$|\s[(\[](?:\w+\s*=\s*)?({_NUMBER})[)\]]$"
    rf"|^\d+,({_NUMBER})$"
)
_BARE_WEIGHT = re.compile(rf"\s({_NUMBER})$")
_EXPECTED = "one edge and at most a weight, such as 'a -> b' or 'a -> b: 4'"
_LONE = re.compile(r"\w+;?")
_TUPLE = re.compile(r"\([^()]*\)")


def recognises(source: Source) -> bool:
    """Every line has an arrow between two names, apart from a title or a header."""
    options, sample = source.options, source.sample
    if options.delimiter or options.source or options.header:
        return False
    lone = [line for line in sample[1:] if _LONE.fullmatch(line.strip())]
    if 2 * len(lone) < len(sample):
        sample = [line for line in sample if line not in lone]
    edges = list(map(_is_edge, sample))
    if sample and not options.column_names() and all(" -> " in line for line in sample):
        return True  # A line that is more than an edge is refused as such.
    if len(edges) > 1 and not edges[0]:
        # Above "a -- b,4", a header such as "label,weight" shows that the arrow is within a cell.
        if re.search(r"[,;\t|]", sample[0]) or len(edges) < 3:
            return False
        edges = edges[1:]
    return bool(edges) and all(edges)


def _is_edge(line: str) -> bool:
    *names, last = [part.strip() for part in _ARROW.split(line.strip().rstrip(";,"))[::2]]
    if not names or not all(names) or not last or "-[" in line:  # "a -[knows]-> b" is a table.
        return False
    names.append(_MARKED_WEIGHT.sub("", last).strip())
    if any(re.search(r"[,;\t|]", _TUPLE.sub("", name)) for name in names):
        return False
    # In "a--b c--d" and "x--y z", the dashes are parts of the names.
    is_tight = re.search(r"\S(->|--)[^\s>-]", line) is not None
    return not (is_tight and any(" " in _BARE_WEIGHT.sub("", name) for name in names[1:]))


def read(source: Source) -> Table:
    chains: list[tuple[int, list[str]]] = []
    lone = 0
    for number, line in source.lines(source.comment_marks):
        if _is_edge(line) and (chains or not _is_header(source, line)):
            chains.append((number, [part.strip() for part in _ARROW.split(line.rstrip(";,"))]))
        elif chains and _LONE.fullmatch(line):
            lone += 1
        elif line and (chains or (_ARROW.search(line) and not _is_edge(line))):
            raise bad_line(number, line, _EXPECTED)
        elif line:
            source.skip_rows("row above the table", [number], [line], "")
    source.skip("line with a lone vertex", lone)
    weight_at_end = _BARE_WEIGHT if _end_in_weights(chains) else None
    sources = {parts[0] for _, parts in chains}
    has_spaces = any(" " in name for name in sources)
    edges = Edges()
    for number, parts in chains:
        names, arrows, weight = parts[::2], parts[1::2], []
        found = _MARKED_WEIGHT.search(names[-1])
        if found := found or (weight_at_end and weight_at_end.search(names[-1])):
            weight = [("weight", next(filter(None, found.groups())))]
            names[-1] = names[-1][: found.start() or found.start(found.lastindex or 0) - 1].strip()
        first_word, *rest = names[-1].split() or [""]
        if rest and not has_spaces and first_word in sources:  # as in "a -> b red"
            raise bad_line(number, " ".join(parts), _EXPECTED)
        for arrow, (u, v) in zip(arrows, pairwise(name.strip('"') for name in names), strict=True):
            is_reversed = arrow == "←" or (arrow[0] == "<" and arrow[-1] != ">")
            edges.directed |= is_reversed or (arrow[0] != "<" and arrow[-1] in ">→⇒⟶")
            edges.add(number, *((v, u) if is_reversed else (u, v)), weight)
    return edges.table()


def _is_header(source: Source, line: str) -> bool:
    words = [word for word in _ARROW.sub(" ", line).split() if len(word) > 1]
    return familiar_names(source, words) > 1 and source.head.count(words[0]) == 1


def _end_in_weights(chains: list[tuple[int, list[str]]]) -> bool:
    """Whether a number after the last name is a weight, or belongs to it as in "Gate 2"."""
    sources = {name for _, parts in chains for name in parts[:-1:2]}
    numbered = [(n, parts[-1]) for n, parts in chains if _BARE_WEIGHT.search(parts[-1])]
    numbered = [(n, name) for n, name in numbered if not _MARKED_WEIGHT.search(name)]
    if not any(map(_BARE_WEIGHT.search, sources)):
        return True
    as_names = sum(name in sources for _, name in numbered)
    as_weights = sum(_BARE_WEIGHT.sub("", name).strip() in sources for _, name in numbered)
    if numbered and (as_names > 0) == (as_weights > 0):
        number, name = numbered[0]
        raise unreadable(
            f"line {number}: the number in {quoted(name)} may be a weight or part of the name; put "
            "a colon before each weight, or quotes around each name"
        )
    return as_weights > 0


FORMAT = Format(
    name="arrows", title="a list of arrows", suffixes=(), recognises=recognises, read=read
)
