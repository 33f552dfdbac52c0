"""Text formats that are not read. Each is named, since it might otherwise pass for a table."""

import re
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import is_number
from matroid_common.tables.source import Source
from matroid_common.tables.table import SAMPLE_ROWS
from matroid_server.readers.formats.format import starts_with

_AS_GRAPH = "save the graph as GraphML, GML or a list of edges"
_C_COMMENTS = r"(?://.*\s*|/\*(?s:.*?)\*/\s*)*+"


class _Unread(NamedTuple):
    title: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source], object]
    advice: str = _AS_GRAPH


def _is_tgf(source: Source) -> bool:
    """A line for each vertex, then a lone #, and then edges between those vertices."""
    parting = re.search(r"^#[ \t]*$", source.text, re.MULTILINE) if "#" in source.text else None
    if not parting or "#" in source.text[: parting.start()].lstrip()[:1]:
        return False
    above = [line.split() for line in source.text[: parting.start()].split("\n") if line.strip()]
    ids = {words[0] for words in above}
    below = source.text[parting.end() : parting.end() + len(source.head)].split("\n")
    edges = [line.split()[:2] for line in below[:SAMPLE_ROWS] if line.strip()]
    are_edges = all(len(words) > 1 and words[1] in ids and words[1] != words[0] for words in above)
    return bool(edges) and len(ids) == len(above) and all(map(ids.issuperset, edges)) > are_edges


def _is_lgl(source: Source) -> bool:
    """A line "# vertex", and under it each neighbour, perhaps with a weight."""
    if not re.match(r"\s*# \S+\s*\n", source.head):
        return False
    lines = list(islice((line.split() for _, line in source.lines() if line), SAMPLE_ROWS))
    heads = [words for words in lines if words[0] == "#"]
    others = [words for words in lines if words[0] != "#"]
    if any(len(words) != 2 for words in heads) or any(len(words) > 2 for words in others):
        return False
    if not others or not all(is_number(words[1]) for words in others if words[1:]):
        return False
    is_linked = not {words[1] for words in heads}.isdisjoint(words[0] for words in others)
    return len(heads) > 1 and (is_linked or not any(is_number(words[0]) for words in others))


_FORMATS = (
    _Unread(
        "Graphviz's DOT language",
        (".dot", ".gv"),
        starts_with(rf'{_C_COMMENTS}(strict\s+)?(di)?graph\b\s*(\w+|"[^"]*")?\s*\{{'),
        "convert it with Graphviz's gv2gml, or keep only its lines such as 'a -- b'",
    ),
    _Unread(
        "the Trivial Graph Format (TGF)",
        (".tgf",),
        _is_tgf,
        "save the lines below the # as a .txt file, or the graph as GraphML",
    ),
    _Unread("igraph's LGL format", (".lgl",), _is_lgl, "save it from igraph as ncol or GraphML"),
    _Unread("UCINET's DL format", (".dl",), starts_with(r"dl[\s,]+n[rc]?\s*=")),
    _Unread("GUESS's GDF format", (".gdf",), starts_with(r"nodedef>")),
    _Unread("Netdraw's VNA format", (".vna",), starts_with(r"\*(node|tie) (data|properties)")),
    _Unread("LEDA's graph format", (".gw", ".leda"), starts_with(r"LEDA\.GRAPH")),
    _Unread("Tulip's format", (".tlp",), starts_with(r"\(tlp\b")),
    _Unread("SteinLib's STP format", (".stp",), starts_with(r"33D32945|section graph\s*\n")),
    _Unread("digraph6", (".d6",), starts_with(r">>digraph6<<|&[?-~]+\s*\Z")),
    _Unread("the Newick tree format", (".nwk", ".newick"), starts_with(r"\(\(\S*\)[\w:.]*;\s*\Z")),
    _Unread("Mermaid's language", (".mmd",), starts_with(r"(graph|flowchart) (T[DB]|BT|LR|RL)\b")),
    _Unread("RDF", (".ttl", ".nt"), starts_with(r"@prefix |<\w+:\S*> <\w+:\S*> .*\.\s*\n")),
    _Unread(
        "the Harwell-Boeing format",
        (".rb", ".hb", ".rua", ".rsa"),
        lambda source: False,
        "save it as Matrix Market",
    ),
    _Unread(
        "YAML", (".yaml", ".yml"), starts_with(r"(---\s*)?(family: \S|- \w+: )"), "write it as JSON"
    ),
    _Unread("Weka's ARFF format", (".arff",), starts_with(r"@relation\b"), "save the table as CSV"),
    _Unread("LaTeX", (".tex",), starts_with(r"\\(begin|documentclass)\b"), "save the table as CSV"),
)


def refuse_by_content(source: Source) -> None:
    _refuse(next((known for known in _FORMATS if known.recognises(source)), None))


def refuse_by_suffix(source: Source) -> None:
    _refuse(next((known for known in _FORMATS if source.suffix in known.suffixes), None))


def _refuse(known: _Unread | None) -> None:
    if known:
        raise unreadable(f"the file is in {known.title}, which is not read; {known.advice}")
