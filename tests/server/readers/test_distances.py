"""Matrices of distances, lists of points and TSPLIB's instances."""

import io
import math
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics.pairwise import haversine_distances

from matroid_server.errors import LimitExceeded
from matroid_server.readers.formats.points import MAX_POINTS
from tests.server.readers.test_vertices import table_in
from tests.support.reading import advised, edges_in, notes, reading, refusal

ROADS = [("A", "B", 5), ("A", "C", 0), ("B", "C", 3)]
TRIANGLE = [("1", "2", 5), ("1", "3", 3), ("2", "3", 4)]
NAMED = [("p", "q", 5), ("p", "r", 3), ("q", "r", 4)]


def square(entry):
    return f",A,B,C\nA,0,5,{entry}\nB,5,0,3\nC,{entry},3,0\n"


def test_a_zero_is_counted_in_a_note_whose_advice_makes_it_a_distance():
    said = notes(square(0))
    assert "2 entries of 0 off the diagonal" in said
    assert edges_in(square(0)) == [ROADS[0], ROADS[2]]
    assert edges_in(square(0), **advised(said, "--no-link none")) == ROADS


@pytest.mark.parametrize("entry", ["-1", "-1.0", "-999", "999", "1e9", "2147483647", "1e+308"])
def test_a_stand_in_for_no_road_is_counted_in_a_note_whose_advice_drops_it(entry):
    spelling = repr(float(entry)).removesuffix(".0")
    said = notes(square(entry), weights_optional=True)
    assert f"2 entries of {spelling}." in said
    options = advised(said, f"--no-link {spelling}")
    assert edges_in(square(entry), **options) == [ROADS[0], ROADS[2]]
    assert "--no-link" not in notes(square(entry), **options)


@pytest.mark.parametrize("word", ["M", "x"])
def test_a_word_for_no_road_is_refused_with_advice_that_drops_it(word):
    options = advised(refusal(square(word)), f"--no-link '{word}'")
    assert edges_in(square(word), **options) == [ROADS[0], ROADS[2]]


def test_a_mark_among_weights_gets_a_note_where_no_weights_are_needed():
    options = advised(notes(square("x"), unweighted=True), "--no-link 'x'")
    assert len(edges_in(square("x"), unweighted=True)) == 3
    assert len(edges_in(square("x"), unweighted=True, **options)) == 2


def test_what_looks_like_points_can_be_read_as_edges_as_advised():
    content = "1.1,2.1\n1.2,2.1\n"
    options = advised(refusal(content), "--source 1 --target 2")
    assert edges_in(content, **options) == [("1.1", "2.1", None), ("1.2", "2.1", None)]


@pytest.mark.parametrize(
    "content", [square(4), square(""), square("inf"), ",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n"]
)
def test_a_matrix_without_doubt_gets_no_advice(content):
    assert "--no-link" not in notes(content)


@pytest.mark.parametrize(
    "content",
    [
        "0,0,-1\n0,0,3\n-1,3,0\n",
        "-1 0 -1\n0 -1 3\n-1 3 -1\n",
        "[[0, 0, -1], [0, 0, 3], [-1, 3, 0]]",
        "0,0,-1\n0,0,3\n0,0,0\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n0\n-1\n0\n3\n0\n",
        "*Vertices 3\n*Matrix\n0 0 -1\n-1 0 3\n-1 -1 0\n",
        "DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n0 -1 3\n",
    ],
)
def test_no_link_reads_any_matrix_and_leaves_zero_a_distance(content):
    found = [(*sorted((u, v)), weight) for u, v, weight in edges_in(content, no_link=-1)]
    assert found == [("1", "2", 0), ("2", "3", 3)]


@pytest.mark.parametrize("shape", [np.copy, np.triu, np.tril])
def test_a_matrix_that_pandas_writes_has_the_graph_that_it_was_made_from(shape):
    for seed in range(10):
        rng, names = random.Random(seed), [*"ABCDEF"]
        graph = nx.relabel_nodes(nx.gnm_random_graph(6, 11, seed), dict(enumerate(names)))
        nx.set_edge_attributes(graph, {e: rng.randrange(4) / 2 for e in graph.edges}, "weight")
        matrix = shape(nx.to_numpy_array(graph, names, nonedge=-1.0))
        found = edges_in(pd.DataFrame(matrix, names, names).to_csv(), no_link="-1")
        assert sorted((*sorted(e[:2]), e[2]) for e in found) == sorted(graph.edges(data="weight"))


@pytest.mark.parametrize(
    "content",
    [
        "Miles,,A,B,C\nA,1 Mill Rd,0,5,4\nB,8 Oak Ave,5,0,3\nC,3 Elm St,4,3,0\n",
        ",,A,B,C\nA,Mill Rd,0,5,4\nB,Oak Ave,5,0,3\nC,Elm St,4,3,0\n",
        "town,county,A,B,C\nA,Kent,0,5,4\nB,Kent,5,0,3\nC,Fife,4,3,0\n",
        "address,name,A,B,C\nMill Rd,A,0,5,4\nOak Ave,B,5,0,3\nElm St,C,4,3,0\n",
        ",a,B.,c\nA,0,5,4\nB,5,0,3\nC,4,3,0\n",
        "A,B,C,\n0,5,4,A\n5,0,3,B\n4,3,0,C\n",
        "From,To,,\n,A,B,C\nA,0,5,4\nB,5,0,3\nC,4,3,0\n",
        ",A,B,C\n,km,km,km\nA,0,5,4\nB,5,0,3\nC,4,3,0\n",
        ",A,B,C\n,-,-,-\nA,0,5,4\nB,5,0,3\nC,4,3,0\n",
        "id,name,A,B,C\n7,A,0,5,4\n8,B,5,0,3\n9,C,4,3,0\n",
        '"","X","A","B","C"\n"1","A",0,5,4\n"2","B",5,0,3\n"3","C",4,3,0\n',
    ],
)
@pytest.mark.parametrize("format", [None, "adjacency-matrix"])
def test_a_matrix_is_found_among_its_labels(content, format):
    assert edges_in(content, format=format) == [("A", "B", 5), ("A", "C", 4), ("B", "C", 3)]


def test_capitals_and_small_letters_may_be_two_sides():
    found = edges_in(",a,b\nA,1,2\nB,0,3\n", format="adjacency-matrix")
    assert found == [("A", "a", 1), ("A", "b", 2), ("B", "b", 3)]


def test_a_matrix_may_have_two_rows_of_labels_too():
    content = "Miles,,A,B,C\n,,Mill,Oak,Elm\nA,Mill,0,5,4\nB,Oak,5,0,3\nC,Elm,4,3,0"
    found = edges_in(content, **advised(refusal(content), "--header yes"))
    assert found == [("A", "B", 5), ("A", "C", 4), ("B", "C", 3)]


@pytest.mark.parametrize(
    ("content", "advice", "expected"),
    [
        ("x,y\n0,0\n3,4\n3,0\n", "--points x,y", TRIANGLE),
        ("x,y\n0,0\n0,1\n0,2\n", "--points x,y", [("1", "2", 1), ("1", "3", 2), ("2", "3", 1)]),
        ("X;Y\n0,5;0\n3,5;4\n3,5;0\n", "--points X,Y", TRIANGLE),
        (",x,y,z\n0,0,0,1\n1,3,4,1\n2,3,0,1\n", "--points x,y,z", TRIANGLE),
        ("x_coord,y_coord\n0,0\n3,4\n3,0\n", "--points 1,2", TRIANGLE),
        ("name,x,y\np,0,0\nq,3,4\nr,3,0\n", "--points x,y", NAMED),
        (
            "site,easting,northing,demand\np,0,0,9\nq,3,4,8\nr,3,0,9\n",
            "--points easting,northing",
            NAMED,
        ),
        ("id,x,y\n1,0,0\n2,3,4\n3,3,0\n", "--points x,y", TRIANGLE),
        ("a,b,c\n0.5,0.25,0\n3.5,0.25,4\n3.5,0.25,0\n", "--points a,b,c", TRIANGLE),
        ("0.5 0.25\n3.5 4.25\n3.5 0.25\n", "--points 1,2", TRIANGLE),
        ("(0.5, 0.25)\n(3.5, 4.25)\n(3.5, 0.25)\n", "--points 1,2", TRIANGLE),
        ('[{"x": 0, "y": 0}, {"x": 3, "y": 4}, {"x": 3, "y": 0}]', "--points x,y", TRIANGLE),
    ],
)
@pytest.mark.parametrize("options", [{}, {"weights_optional": True}, {"family": "graphic"}])
def test_points_are_refused_with_advice_that_reads_them(content, advice, expected, options):
    assert edges_in(content, **options, **advised(refusal(content, **options), advice)) == expected


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("10 20\n13 24\n13 20\n", "--points 1,2"),
        ("-1,0\n2,4\n2,0\n", "--points 1,2"),
        ("1 10 20\n2 13 24\n3 13 20\n", "--points 2,3"),
    ],
)
def test_numbers_that_may_be_points_get_a_note_whose_advice_reads_them(content, advice):
    assert edges_in(content, **advised(notes(content), advice)) == TRIANGLE


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n1,2\n2,3\n",
        "id_x,id_y\n1,2\n2,3\n",
        "from,to,lat,lon\n1,2,50,8\n2,3,51,9\n",
        "stop1,stop2,lat,lon\n1,2,50,8\n2,3,51,9\n",
    ],
)
def test_edges_that_only_resemble_points_stay_edges(content):
    assert edges_in(content, unweighted=True) == [("1", "2", None), ("2", "3", None)]


PLACES = {"Oslo": (59.91, 10.75), "Lima": (-12.05, -77.04), "Suva": (-18.14, 178.44)}
PLACES |= {"Apia": (-13.83, -171.76), "Pole": (90, 0)}


@pytest.mark.parametrize(
    ("header", "order", "points"),
    [
        ("city,lat,lon", 1, "lat,lon"),
        ("city,lat,lng", 1, ["lng", "lat"]),
        ("city,Longitude (deg),Latitude (deg)", -1, "2,3"),
        ("city,stop_lat,stop_lon", 1, '["stop_lat","stop_lon"]'),
        ("", -1, "lat=3,lon=2"),
    ],
)
def test_latitude_and_longitude_give_great_circles(header, order, points):
    rows = [",".join(map(str, (name, *place[::order]))) for name, place in PLACES.items()]
    content = "\n".join([header, *rows])
    expected = 6371.0088 * haversine_distances(np.radians(list(PLACES.values())))
    found = edges_in(content, points=points)
    assert [edge[:2] for edge in found] == list(combinations(PLACES, 2))
    assert [edge[2] for edge in found] == pytest.approx(expected[np.triu_indices(5, 1)])
    assert table_in(content, points=points).vertices["Lima"] == {"lat": "-12.05", "lon": "-77.04"}
    assert "--points" in refusal(content)


def test_python_may_give_a_list_and_a_number(remote, tmp_path):
    (file := tmp_path / "places.csv").write_text("x,y\n0,0\n3,4\n")
    assert list(remote.host(file, "two-points", points=["x", 2]).weights) == [5]
    file.write_text(square(-1))
    assert list(remote.host(file, "two-roads", no_link=-1).weights) == [5, 3]


def test_points_with_one_name_or_one_place_stay_apart():
    content = "name,x,y\np,0,0\np,0,0\nNaN,3,4\n"
    assert reading(content, points="x,y").definition.weights == [0, 5, 5]
    assert edges_in(content, points="x,y")[1] == ("p (row 2)", "NaN", 5)


def test_the_other_options_apply_to_the_points():
    content = "code;town;x;y\na;p;0,5;0\nb;q;3,5;4\nc;s;NA;1\nd;r;3,5;0\n"
    options = {"points": "x,y", "label": "town", "decimal": "comma"}
    options |= advised(refusal(content, **options), "--skip-incomplete")
    assert edges_in(content, **options) == NAMED
    book = io.BytesIO()
    pd.read_csv(io.StringIO(content), sep=";", decimal=",").to_excel(book)
    assert edges_in(book.getvalue(), **options | {"decimal": None}) == NAMED


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("lat,lon\n0,0\n120,5\n", {"points": "lat,lon"}, "'120' is not a latitude"),
        ("lat,lon,z\n0,0,0\n", {"points": "lat,lon,z"}, "a latitude and a longitude together"),
        ("lat,lon\n5°N,3°E\n", {"points": "lat,lon", "header": "yes"}, "write plain numbers"),
        ("x,y\n0,0\n1e200,0\n", {"points": "x,y"}, "'1e200' is too large"),
        ("x,y\n0,0\n", {"points": "x,x"}, "different columns"),
        ("x,y\n0,0\n", {"points": "x,z"}, "--points 'z': there is no such column"),
        ("x,y,w\n0,0,1\n", {"points": "x,y", "weight_column": "w"}, "does not go with --points"),
        ("*Vertices 2\n*Edges\n1 2\n", {"points": "1,2"}, "--points applies only to a table"),
        ("from,to,km\n1,2,-1\n2,3,4\n1,3,5\n", {"no_link": "-1"}, "applies only to a matrix"),
    ],
)
def test_a_refusal_names_the_cause(content, options, cause):
    assert cause in refusal(content, **options)


def instance(rule, points, layout=""):
    rows = "".join(f" {i} {' '.join(map(str, p))}\n" for i, p in enumerate(points, 1))
    return (
        f"NAME : test\nCOMMENT : a: b\nTYPE : TSP (by hand)\nDIMENSION : {len(points)}\n"
        f"EDGE_WEIGHT_TYPE : {rule}\n{layout}NODE_COORD_SECTION\n{rows}EOF\n"
    )


@pytest.mark.parametrize("points", ["x,y", None])
def test_too_many_points_are_refused(points):
    places = [(i, i) for i in range(MAX_POINTS + 1)]
    listed = "x,y\n" + "".join(f"{x},{y}\n" for x, y in places)
    with pytest.raises(LimitExceeded, match="number of points is 2,501; the limit is 2,500"):
        reading(listed if points else instance("EUC_2D", places), points=points)


@pytest.mark.parametrize(
    ("rule", "other", "expected"),
    [
        ("EUC_2D", (1.5, 2), 3),  # 2.5 is rounded up, and not to an even number.
        ("EUC_2D", ("1.0e+00", 1), 1),
        ("EUC_3D", (2, 3, 6), 7),
        ("CEIL_2D", (1, 1), 2),
        ("CEIL_2D", (3, 4), 5),
        ("MAN_2D", (1.25, -1.25), 3),
        ("MAN_3D", (1, 2, 3), 6),
        ("MAX_2D", (1.4, -2.5), 3),
        ("MAX_3D", (1, 2, 4.4), 4),
        ("ATT", (30, 10), 10),
        ("ATT", (30, 11), 11),
        # 50 minutes of a meridian, south of the equator, plus 1 and rounded down.
        ("GEO", (-0.5, 0), int(6378.388 * math.pi / 180 * 50 / 60 + 1)),
        ("GEO", (10.59, 0), int(6378.388 * math.pi / 180 * (10 + 59 / 60) + 1)),
    ],
)
def test_tsplib_rounds_by_its_own_rules(rule, other, expected):
    content = instance(rule, [[0] * len(other), other], "EDGE_WEIGHT_FORMAT: FUNCTION\n")
    assert edges_in(content) == [("1", "2", expected)]


@pytest.mark.parametrize("half", ["FULL", "UPPER", "LOWER", "UPPER_DIAG", "LOWER_DIAG"])
@pytest.mark.parametrize("way", ["ROW", "COL"])
def test_every_layout_of_a_tsplib_matrix_gives_the_same_distances(half, way):
    pairs = [(i, j) if way == "ROW" else (j, i) for i in range(1, 5) for j in range(1, 5)]
    if half != "FULL":
        pairs = [
            (i, j) for i, j in pairs if ("DIAG" in half if i == j else (i < j) == ("U" in half))
        ]
    entries = [str(9999 if i == j else i * j - 2) for i, j in pairs]
    content = (
        "NAME: m\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {'FULL_MATRIX' if half == 'FULL' else f'{half}_{way}'} \n"
        f"EDGE_WEIGHT_SECTION\n{' '.join(entries[:5])}\n{' '.join(entries[5:])}\n"
        "DISPLAY_DATA_SECTION\n1 0 0\n2 0 1\n3 1 0\n4 1 7\n"
    )
    assert edges_in(content) == [
        (str(i), str(j), i * j - 2) for i, j in combinations((1, 2, 3, 4), 2)
    ]
    assert table_in(content).vertices["4"] == {"x": "1.0", "y": "7.0"}


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        (
            "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
            "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n9999 4\n7 9999\nEOF",
            [("1", "2", 4), ("2", "1", 7)],
        ),
        (
            "TYPE: CVRP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 9\nNODE_COORD_SECTION\n"
            "1 0 0\n2 3 4\nDEMAND_SECTION\n1 0\n2 7\nDEPOT_SECTION\n1\n-1\nEOF",
            [("1", "2", 5)],
        ),
        (
            "TYPE: HCP\nDIMENSION: 5000\nEDGE_DATA_FORMAT: EDGE_LIST\n"
            "EDGE_DATA_SECTION\n1 2\n1 3\n-1",
            [("1", "2", None), ("1", "3", None)],
        ),
        (
            "TYPE: HCP\nDIMENSION: 3\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 -1\n-1",
            [("1", "2", None), ("1", "3", None)],
        ),
    ],
)
def test_the_other_kinds_of_tsplib_instance(rest, expected):
    assert edges_in("NAME: other\n" + rest) == expected


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" 2 3 4\nEOF\n", "", "declares 2 nodes and holds 1; is it cut off?"),
        ("NODE_COORD_SECTION\n 1 0 0\n 2 3 4\nEOF\n", "", "has no NODE_COORD_SECTION"),
        ("EUC_2D", "XRAY1", "the EDGE_WEIGHT_TYPE is 'XRAY1'"),
        ("2 3 4", "2 3,5 4", "line 8: expected numbers with a decimal point"),
        ("2 3 4", "2 nan 4", "line 8: expected numbers"),
        ("2 3 4", "1 3 4", "line 8: expected a new node's number"),
        ("TSP (by hand)", "TOUR", "holds no graph"),
        ("DIMENSION : 2\n", "", "must have a line such as 'DIMENSION: 5'"),
    ],
)
def test_a_faulty_tsplib_file_is_refused_with_the_cause(old, new, cause):
    assert cause in refusal(instance("EUC_2D", [(0, 0), (3, 4)]).replace(old, new))
