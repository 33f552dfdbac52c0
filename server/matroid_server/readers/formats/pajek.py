"""Pajek networks: arcs and edges, one a line, as lists of neighbours, or as a matrix."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import is_number
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_server.readers.formats.adjacency_matrix import Links
from matroid_server.readers.formats.format import (
    Edges,
    Format,
    bad_line,
    several_graphs,
    starts_with,
    whole,
)

_WORD = re.compile(r'"[^"]*"|\S+')
# An edge may begin with the number of its relation, and end with the times at which it exists.
_RELATION = re.compile(r"(\d+)\s*:")
_TIMES = re.compile(r"\[[-\d,*]*\]")
# A project file goes on with these, each of which has its own *Vertices.
_NOT_A_NETWORK = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_SECTIONS = ("*network", "*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


def read(source: Source) -> Table:
    edges = Edges()
    section, vertices, first_side, row = "", None, 0, 0
    links = Links(source)
    lines, relation = source.lines(("%", "#")), []
    for number, line in lines:
        words = _WORD.findall(line)
        if line.startswith("*"):
            section, row = words[0].lower(), 0
            relation = [("relation", found) for found in re.findall(r"\s:(\d+)", line)[:1]]
            if section in _NOT_A_NETWORK:
                _skip_the_rest(source, lines)
                break
            if section not in _SECTIONS:
                raise bad_line(number, line, "a section such as *Vertices or *Edges")
            if section == "*vertices":
                if vertices is not None:
                    raise several_graphs(f"more than one network (line {number})")
                sizes = [whole(word, number, "a number of vertices") for word in words[1:3]]
                vertices, first_side = (*sizes, 0, 0)[:2]
        elif not words:
            continue
        elif vertices is None:
            raise bad_line(number, line, "*Vertices")
        elif section == "*matrix":
            row += 1
            for column, word in enumerate(words, first_side + 1):
                if links.admit(word, is_loop=row == column):
                    edges.add(number, str(row), str(column), [("weight", word), *relation])
        else:
            own = relation
            if section != "*vertices" and (prefix := _RELATION.match(line)):
                own, words = [("relation", prefix[1])], _WORD.findall(line[prefix.end() :])
            words = [word for word in words if section == "*vertices" or not _TIMES.fullmatch(word)]
            if not words:
                raise bad_line(number, line, "two vertices")
            numbered = {"*vertices": words[:1], "*arcs": words[:2], "*edges": words[:2]}
            first, *others = (
                str(whole(word, number, "a vertex", 1, vertices))
                for word in numbered.get(section, words)
            )
            if section == "*vertices":
                place = dict(zip("xy", takewhile(is_number, words[2:]), strict=False))
                edges.declare(first, words[1].strip('"') if words[1:] else None, place)
            elif section in numbered and not others:
                raise bad_line(number, line, "two vertices")
            # Drawing options, such as "c Red", may follow the weight or stand in its place.
            weighted = section in numbered and words[2:] and (is_number(words[2]) or not words[3:])
            for other in others:
                edges.directed |= section.startswith("*arcs")
                edges.add(number, first, other, [("weight", words[2]), *own] if weighted else own)
    if vertices is None:
        raise unreadable("a Pajek file must have a *Vertices line")
    links.note_doubts()
    return replace(edges.table({"weight": "1"}), made_from="matrix" if links.are_used else None)


def _skip_the_rest(source: Source, lines: Iterator[tuple[int, str]]) -> None:
    count = 1
    for number, line in lines:
        if line.lower().startswith(("*network", "*arcs", "*edges", "*matrix")):
            raise several_graphs(f"more than one network (line {number})")
        count += bool(line)
    source.skip("line about vertices", count)


FORMAT = Format(
    name="pajek",
    title="Pajek",
    suffixes=(".net", ".paj"),
    recognises=starts_with(r"\*(vertices|network)\b"),
    read=read,
    trusts_suffix=False,
)
