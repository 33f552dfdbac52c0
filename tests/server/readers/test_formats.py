"""Every graph format, however it was saved, and however it was damaged."""

import gzip
import io
import re
import tracemalloc
import zipfile
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matroid_common import reading as declared
from matroid_common.tables import limits as table_limits
from matroid_server import limits
from matroid_server.errors import InputError, LimitExceeded
from matroid_server.readers import ReadOptions, read
from matroid_server.readers.formats import FORMATS
from tests.support.graph_files import WRITERS
from tests.support.reading import edges_in, refusal

vertices = st.integers(1, 9)
weights = st.integers(-2000, 2000) | st.integers(-2000, 2000).map(lambda n: n / 4)
multigraphs = st.lists(st.tuples(vertices, vertices, weights), min_size=1, max_size=12)

SAVED = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def test_the_help_lists_every_format_and_family():
    assert sorted(declared.FORMATS) == sorted(known.name for known in FORMATS)
    advice = refusal("a b\n", family="other")
    assert sorted(re.search("read as (.*);", advice)[1].split(", ")) == sorted(declared.FAMILIES)


@pytest.mark.parametrize("filename", WRITERS)
@given(edges=multigraphs, form=st.sampled_from(list(SAVED)), named=st.booleans())
def test_a_graph_is_read_back_row_for_row(filename, edges, form, named):
    content = WRITERS[filename](9, edges)
    content = SAVED[form](content) if isinstance(content, str) else content
    found = edges_in(content, filename if named else None)
    assert found == [(str(u), str(v), w) for u, v, w in edges]


def metis(graph, file):
    lines = [" ".join(str(u + 1) for u in graph[v]) for v in graph]
    file.write("\n".join([f"{len(graph)} {graph.number_of_edges()}", *lines, ""]).encode())


@pytest.mark.parametrize(
    ("suffix", "write", "first"),
    [
        ("g6", nx.write_graph6, 0),
        ("s6", nx.write_sparse6, 0),
        ("adjlist", nx.write_adjlist, 0),
        ("gml", nx.write_gml, 0),
        ("graphml", nx.write_graphml, 0),
        ("gexf", nx.write_gexf, 0),
        ("net", nx.write_pajek, 1),
        ("edgelist", nx.write_edgelist, 0),
        ("graph", metis, 1),
    ],
)
@given(n=st.integers(5, 70), seed=st.integers(0, 99), form=st.sampled_from(list(SAVED)))
@settings(max_examples=15)
def test_what_networkx_writes_is_the_same_graph(suffix, write, first, n, seed, form):
    graph, file = nx.gnm_random_graph(n, 2 * n, seed), io.BytesIO()
    write(graph, file)
    form = "clean" if (suffix, form) == ("graph", "empty rows") else form  # They are vertices.
    for filename in f"graph.{suffix}", None:
        found = edges_in(SAVED[form](file.getvalue().decode()), filename)
        pairs = [sorted((int(u) - first, int(v) - first)) for u, v, _ in found]
        assert sorted(pairs) == sorted(map(sorted, graph.edges))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("% bip unweighted\n1 1\n2 1\n", [("L1", "R1", None), ("L2", "R1", None)]),
        ("% asym posweighted\n1 2 5 99887766\n", [("1", "2", 5)]),
        ("1 2\t5\n2\t3 6\n", [("1", "2", 5), ("2", "3", 6)]),
        ("1 2 0,5\n2 3 1,25\n", [("1", "2", 0.5), ("2", "3", 1.25)]),
        ("1 2 # a bridge\n# none\n2 3\n", [("1", "2", None), ("2", "3", None)]),
        ('"New York" Oslo 3\nOslo Rome 4\n', [("New York", "Oslo", 3), ("Oslo", "Rome", 4)]),
        ("The karate club of 1977\n1 2\n2 3\n", [("1", "2", None), ("2", "3", None)]),
        ("source a\nsource target\n", [("source", "a", None), ("source", "target", None)]),
        ("u v\nv w\nw u\n", [("u", "v", None), ("v", "w", None), ("w", "u", None)]),
        ("from,to\nNA,US\n#1,NA\n# x,y\n", [("NA", "US", None), ("#1", "NA", None)]),
        (",from,to\n0,1.0,2\n1,2.0,3\n", [("1", "2", None), ("2", "3", None)]),
        ("007 7\n7 8\n", [("007", "7", None), ("7", "8", None)]),
        ("from,to\n1 2,3\n", [("1 2", "3", None)]),
        ("u v weight\nu v 1\n", [("u", "v", 1)]),
        ("gene1\tgene2\nA\tB\n", [("A", "B", None)]),
        ("# to,from,weight\na,b,2\n", [("b", "a", 2)]),
        ("sep=;\na,1;b\n", [("a,1", "b", None)]),
        ("Source,Target,Type,Id,Label,Weight\na,b,Directed,7,,2\n", [("a", "b", 2)]),
        ("*Vertices 3\n*Edgeslist\n1 2 3\n", [("1", "2", None), ("1", "3", None)]),
        ('*Vertices 2\n*Arcs :1 "likes"\n1 2 [1-5]\n', [("1", "2", None)]),
        ("New York -> Oslo: 3\nOslo <- Rome (4)\n", [("New York", "Oslo", 3), ("Rome", "Oslo", 4)]),
        ("a->b->c;\n", [("a", "b", None), ("b", "c", None)]),
        ("from -> to\n1 -- 2 5\n2 -- 3,6\n", [("1", "2", 5), ("2", "3", 6)]),
        ("G 1 -> G 2\nG 2 -> G 3\n", [("G 1", "G 2", None), ("G 2", "G 3", None)]),
        ("a b c d\nb a c d\nc a b d\nd a b c\n", [(*e, None) for e in combinations("abcd", 2)]),
        ("a pp b c\nd\n", [("a", "b", None), ("a", "c", None)]),
        ("a: b, c\nb: a\nc: a\n", [("a", "b", None), ("a", "c", None)]),
        ("EdgeView([('a', 'b'), ((0, 1), 'b')])", [("a", "b", None), ("(0, 1)", "b", None)]),
        ("[1, 2, 5],\n[2, 3, 6]\n", [("1", "2", 5), ("2", "3", 6)]),
        ('{"nodes":[{},{}],"links":[{"source":0,"target":1,"value":5}]}', [("0", "1", 5)]),
        ("New York  Oslo  3\nOslo      Rome  4\n", [("New York", "Oslo", 3), ("Oslo", "Rome", 4)]),
        ("*Vertices 2\n*Matrix\n0 4\n0.0 0\n", [("1", "2", 4)]),
        ("*Vertices 3\n*Edges\n1 2 3\n2 3 c Red\n", [("1", "2", 3), ("2", "3", 1)]),
        ("3 2 11\n7 2 5\n8 1 5 3 6\n9 2 6\n", [("1", "2", 5), ("2", "3", 6)]),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n3\n0\n", [("2", "1", 3)]),
    ],
)
def test_dialects(content, expected):
    assert edges_in(content) == expected


# Written once, as a workbook holds the time and so differs from one second to the next.
SAMPLES = {name: write(9, [(1, 2, 3), (2, 3, 0.5), (3, 1, 7)]) for name, write in WRITERS.items()}
SAMPLES |= {"graph.graph": "3 2 1\n2 5\n1 5 3 6\n2 6\n", "graph.g6": "DQc\n"}
SAMPLES |= {
    "graph.s6": ":Fa@x^\n",
    "graph.adjlist": "a b c\nb c\nc\n",
    "multiline.txt": "a 1\nb {'weight': 4}\nb 0\n",
    "arrows.txt": "a -> b: 4\nb -- c -- d 5\n",
    "graph.sif": "a pp b c\nd\n",
    "tuples.txt": "[(1, 2, {'weight': 4}),\n (2, 3, {})]\n",
    "points.tsp": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n",
    "matrix.tsp": "DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\n",
    "units.csv": '"X","x","y","km"\n,m,m,km\n1,"a",NA,4\n2,"a","b",2\n',
    "matrix.csv": ",a,b\na,0,4\nb,4,0\n",
    "report.csv": 'Jobs\n"job","due","value"\n"1","p",1,4\n"2","q",1,2\n"3","Total",2,6\n',
    "noted.csv": "from,to\na,b\nb,c\n\nNote: x\n",
    "links.json": '{"nodes":[{"id":1},{"id":2}],"links":[{"source":1,"target":2,"weight":3}]}',
    "frame.json": '{"from":{"0":"a","1":"b"},"to":{"0":"b","1":"c"}}',
}


@pytest.mark.parametrize("filename", SAMPLES)
@given(data=st.data())
def test_a_mangled_file_raises_only_our_own_error(filename, data):
    content = SAMPLES[filename]
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.sampled_from([0, 1, 3, 10, 10_000]))
        content[start:end] = data.draw(
            st.binary(max_size=3) | st.text('\n"[]<,;-9e ', max_size=4).map(str.encode)
        )
    try:
        notes = read(bytes(content), ReadOptions(filename=filename)).notes
    except InputError as refusal:
        notes = [refusal.message]
    assert notes[0].isprintable()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("# nothing\n", "no rows"),
        ("1 2\n3\n1 3\n", "row 2 has no value in column 2"),
        ('a,b\n"c,d\ne,f\n', "row 2 opens a quote"),
        ("from,to,weight\na,b,1,5\n", "row 2 has more cells than the header"),
        ("p sp 3 5\na 1 2 3\n", "declares 5 edges and holds 1"),
        ("p edge 3 1\ne 1 9\n", "line 2: expected a vertex from 1 to 3"),
        ("graph [ edge [ source 1 ", "cut off"),
        ("%%MatrixMarket matrix coordinate complex general\n1 1 0\n", "complex"),
        ("a -> b, c\nb -> c\n", "line 1: expected one edge"),
        ("a -> b red\nb -> c blue\n", "line 1: expected one edge"),
        ("New York Oslo {}\n", "if names hold spaces"),
        ("DQc\nDQc\n", "several graphs"),
        ("*Vertices 1\n*Vector v\n*Vertices 1\n1\n*Network\n", "more than one network"),
        ("graph [ edge [ source 1 target 2 weight 1 weight 2 ] ]", "several values"),
        ("/* made by hand */\nstrict digraph G {\n a -> b\n}", "DOT"),
        ("1\n2\n#\n1 2 likes\n", "TGF"),
        ("# 1\n2 4\n# 2\n3 5\n", "LGL"),
        ("dl n=3 format=edgelist1\ndata:\n1 2\n", "UCINET"),
        ("nodedef>name\na\nedgedef>node1,node2\na,a\n", "GDF"),
        (b"PAR1\x15\x04", "Parquet"),
        ("<html><body>Not found</body></html>", "web page"),
        (gzip.compress(b"1 2\n", mtime=0)[:-4], "gzip file is damaged"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "declares entities"),
    ],
)
def test_a_refusal_names_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        edges_in(content)


def test_an_external_entity_is_not_read(tmp_path):
    (secret := tmp_path / "secret").write_text("7")
    entity = f'<!DOCTYPE gexf [<!ENTITY a SYSTEM "{secret.as_uri()}">]>'
    with pytest.raises(InputError, match="declares entities"):
        edges_in(entity + '<gexf><edge source="1" target="2">&a;</edge></gexf>')


def zip_of(size):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * size)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("%%MatrixMarket matrix coordinate real general\n999999999 999999998 1\n1 1 1\n", {}),
        ("%%MatrixMarket matrix array real general\n999999999 999999999\n1\n", {}),
        ("p sp 5 999999999999\n", {}),
        ("5 999999999999\n", {"format": "metis"}),
        (gzip.compress(b"1" * limits.MIB) * 40, {}),
        (zip_of(40 * limits.MIB), {}),
    ],
    ids=range(6),
)
def test_a_tiny_file_of_something_huge_is_refused_in_little_memory(content, options, monkeypatch):
    monkeypatch.setattr(table_limits, "MAX_UNPACKED_BYTES", 32 * limits.MIB)
    tracemalloc.start()
    try:
        with pytest.raises(LimitExceeded):
            edges_in(content, **options)
        assert tracemalloc.get_traced_memory()[1] < 16 * limits.MIB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "content", ["*Vertices 999999999999\n*Edges\n1 2\n", "p edge 999999999999 1\ne 1 2\n"]
)
def test_vertices_without_edges_cost_nothing(content):
    assert edges_in(content) == [("1", "2", None)]


@pytest.mark.parametrize(
    ("start", "unit", "cause"),
    [
        ("", "1 2\n", "number of rows"),
        ("", "1,", "number of cells"),
        ("[", "[]", "number of lists"),
        ("<gexf>", "<a/>", "number of tags"),
    ],
)
def test_too_many_rows_or_values_are_refused_before_they_are_parsed(
    start, unit, cause, monkeypatch
):
    for limit in "MAX_ROWS", "MAX_CELLS", "MAX_BRACKETS":
        monkeypatch.setattr(table_limits, limit, 150_000)
    content = (start + unit * 200_000).encode()
    tracemalloc.start()
    try:
        with pytest.raises(LimitExceeded, match=cause):
            edges_in(content)
        assert tracemalloc.get_traced_memory()[1] < 5 * len(content)
    finally:
        tracemalloc.stop()
