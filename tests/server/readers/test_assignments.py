"""Files as assignments. SciPy solves what was read, so that no oracle is needed here."""

import io
import json
import re
from urllib.parse import urlencode

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from matroid_server.errors import InputError
from matroid_server.readers import parse_options, read, read_assignment


def options_of(typed="", filename="costs.csv"):
    """What a client sends for these command-line options."""
    sides = {"first": {"filename": filename}, "second": {"filename": filename}}
    for flag, value in re.findall(r"--([\w-]+)(?: (?!--)(\S+))?", typed):
        name, _, own = value.partition("=") if flag in sides else (flag, "", value)
        for side in [flag] if flag in sides else sides:
            sides[side][name] = own.strip("'")
    return parse_options(sides["first"] | {"alongside": urlencode(sides["second"])})


def assignment(content, typed="", filename="costs.csv"):
    content = content.encode() if isinstance(content, str) else content
    return read_assignment(content, options_of(typed, filename))


def pairs(content, typed="", filename="costs.csv"):
    """The weight of each allowed pair, by its two names."""
    found = assignment(content, typed, filename)
    names = ([side.names[member] for member in side.members] for side in found["sides"])
    keys = list(zip(*names, strict=True))
    return dict(zip(keys, found["weights"] or [None] * len(keys), strict=True))


def capacities(content, typed="", filename="costs.csv"):
    sides = assignment(content, typed, filename)["sides"]
    return [dict(zip(side.names, side.capacities, strict=True)) for side in sides]


def refusal(content, typed="", filename="costs.csv", reader=assignment):
    with pytest.raises(InputError) as refused:
        reader(content, typed, filename)
    return str(refused.value)


def named(rows, columns, matrix=((4, 0, 7), (None, 6, -2))):
    return {
        (row, column): entry
        for row, entries in zip(rows, matrix, strict=True)
        for column, entry in zip(columns, entries, strict=True)
        if entry is not None
    }


NAMED = named(("Ann", "Bo"), "ABC")
BARE = named("12", "123")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (",A,B,C\nAnn,4,0,7\nBo,,6,-2\n", NAMED),
        ("Worker / Job;A;B;C\nAnn;4,0;0;7\nBo;inf;6;-2\n", NAMED),
        ("Costs\nYear,2024\n\nname,A,B,C\nAnn,4,0,7\nBo,x,6,-2\n\nSource: survey\n", NAMED),
        ("name,A,B,C\n,EUR,EUR,EUR\nAnn,4,0,7\nBo,NA,6,-2\n", NAMED),
        (",cost,cost,cost\njob,A,B,C\nAnn,4,0,7\nBo,-,6,-2\n", NAMED),
        ('"A" "B" "C"\n"Ann" 4 0 7\n"Bo" NA 6 -2\n', NAMED),
        ("id,name,A,B,C\n17,Ann,4,0,7\n12,Bo,,6,-2\n", NAMED),
        ("name,address,A,B,C\nAnn,1 Elm St,4,0,7\nBo,9 Oak Rd,,6,-2\n", NAMED),
        ("team,name,A,B,C\nred,Ann,4,0,7\nred,Bo,,6,-2\n", NAMED),
        (",name,A,B,C\n0,Ann,4,0,7\n1,Bo,,6,-2\n", NAMED),
        ("name,A,B,C,notes\nAnn,4,0,7,new\nBo,,6,-2,\n", NAMED),
        ("name,A,B,C,Total\nAnn,4,0,7,11\nBo,,6,-2,4\nTotal,4,6,5,15\n", NAMED),
        ("| | A | B | C |\n|---|---|---|---|\n| Ann | 4 | 0 | 7 |\n| Bo | x | 6 | -2 |\n", NAMED),
        (
            '{"Ann": {"A": 4, "B": 0, "C": 7}, "Bo": {"B": 6, "C": -2}}',
            NAMED,
        ),
        ("name,x,y,z\nAnn,4,0,7\nBo,x,6,-2\n", named(("Ann", "Bo"), "xyz")),
        ("Ann,4,0,7\nBo,,6,-2\n", named(("Ann", "Bo"), "123")),
        ("worker,1,2,3\nAnn,4,0,7\nBo,,6,-2\n", named(("Ann", "Bo"), "123")),
        (",101,205,17\nAnn,4,0,7\nBo,,6,-2\n", named(("Ann", "Bo"), ("101", "205", "17"))),
        ("A,B,C,name\n4,0,7,Ann\n,6,-2,Bo\n", NAMED),
        ("name,A,B,C\n,-,-,-\nAnn,4,0,7\nBo,,6,-2\n", NAMED),
        ("Nr,Name,1,2,3\n1,Ann,4,0,7\n2,Bo,,6,-2\n", named(("Ann", "Bo"), "123")),
        ("name,address,1,2,3\nAnn,Elm St,4,0,7\nBo,Oak Rd,,6,-2\n", named(("Ann", "Bo"), "123")),
        (",,1,2,3\nred,Ann,4,0,7\nred,Bo,,6,-2\n", named(("Ann", "Bo"), "123")),
        ("name,1,2,3,notes\nAnn,4,0,7,new\nBo,,6,-2,old\n", named(("Ann", "Bo"), "123")),
        ("name,1,2,3,capacity\nAnn,4,0,7,1\nBo,,6,-2,2\n", named(("Ann", "Bo"), "123")),
        ("Staff,11,12,15\n9,4,0,7\n7,,6,-2\n", named("97", ("11", "12", "15"))),
        (",worker,A,B,C\n0,17,4,0,7\n1,12,,6,-2\n", named(("17", "12"), "ABC")),
        ("Nummer,name,A,B,C\n17,Ann,4,0,7\n12,Bo,,6,-2\n", NAMED),
        (
            ",Code,Capacity planning,Key\nAnn,4,0,7\nBo,,6,-2\n",
            named(("Ann", "Bo"), ("Code", "Capacity planning", "Key")),
        ),
        ("A,B,C\n4,0,7\n,6,-2\n", named("12", "ABC")),
        ("employee_id,A,B,C\n17,4,0,7\n12,,6,-2\n", named(("17", "12"), "ABC")),
        ("id,1,2,3\n1,4,0,7\n2,,6,-2\n", BARE),
        (",0,1,2\n0,4,0,7\n1,,6,-2\n", named("01", "012")),
        ("0,1,2\n4.0,0.0,7.0\n,6.0,-2.0\n", named("12", "012")),
        ("4,0,7\n,6,-2\n", BARE),
        ("[[4, 0, 7], [null, 6, -2]]", BARE),
        ("2 3\n4 0 7 inf\n6 -2\n", BARE),
        (",4,9\n4,,6\n9,6,\n", named("123", "123", ((None, 4, 9), (4, None, 6), (9, 6, None)))),
        (",,7\n1,5,3\n2,6,4\n", named("123", "123", ((None, None, 7), (1, 5, 3), (2, 6, 4)))),
        ("0,1,2\n1,0,1\n2,1,0\n", named("123", "123", ((0, 1, 2), (1, 0, 1), (2, 1, 0)))),
    ],
)
def test_a_matrix_keeps_every_entry_however_it_is_laid_out(content, expected):
    assert pairs(content) == expected


LISTED = {("Ann", "cook"): 4, ("Ann", "drive"): 0, ("Bo", "cook"): 6}
NUMBERED = {("1", "1"): 4, ("1", "2"): 0, ("2", "1"): 6}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("worker,job,cost\nAnn,cook,4\nAnn,drive,0\nBo,cook,6\nBo,drive,x\n", LISTED),
        ("cost,who,what\n4,Ann,cook\n0,Ann,drive\n6,Bo,cook\n", LISTED),
        ("id,worker,job,time,notes\n1,Ann,cook,4,\n2,Ann,drive,0,ok\n3,Bo,cook,6,\n", LISTED),
        (",a,b,fit\n0,Ann,cook,4\n1,Ann,drive,0\n2,Bo,cook,6\n3,Bo,drive,inf\n", LISTED),
        ("Ann cook 4\nAnn drive 0\nBo cook 6\n", LISTED),
        ("source,target,weight\nAnn,cook,4\ndrive,Ann,0\ncook,Bo,6\n", LISTED),
        ("Ann cook {'weight': 4}\ndrive Ann {'weight': 0}\ncook Bo {'weight': 6}\n", LISTED),
        ("worker,job\nAnn,cook\nAnn,drive\nBo,cook\n", dict.fromkeys(LISTED)),
        (
            pd.DataFrame({"worker": [1, 1, 2], "job": [1, 2, 1], "cost": [4, 0, 6]}).to_json(),
            NUMBERED,
        ),
        ("worker,job,cost\n1,1,4\n1,2,0\n2,1,6\n", NUMBERED),
        ("worker_id,job_id,fit\n1,1,4\n1,2,0\n2,1,6\n", NUMBERED),
        (
            "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 1 0\n",
            NUMBERED | {("2", "1"): 0},
        ),
    ],
)
def test_pairs_may_be_listed(content, expected):
    assert pairs(content) == expected


@pytest.mark.parametrize(
    ("content", "advice", "expected"),
    [
        ("1,1,4\n1,2,0\n2,1,6\n", "--first group=1 --second group=2", NUMBERED),
        (
            "1,1,4\n1,2,0\n2,1,6\n",
            "--format adjacency-matrix",
            named("123", "123", ((1, 1, 4), (1, 2, 0), (2, 1, 6))),
        ),
        ("i,j,cost\n1,1,4\n1,2,0\n2,1,6\n", "--first group=1 --second group=2", NUMBERED),
        ("1,2,3\n4,0,7\n,6,-2\n", "--header yes", BARE),
        ("1,2,3\n,6,-2\n", "--header no", named("12", "123", ((1, 2, 3), (None, 6, -2)))),
        ("0,4,0,7\n1,,6,-2\n", "--row-names yes", named("01", "123")),
        ("Nummer,A,B,C\n0,4,0,7\n1,,6,-2\n", "--row-names yes", named("01", "ABC")),
        (",A,B,C,Mean\nAnn,4,0,7,3.7\nBo,,6,-2,2\n", "--totals skip", NAMED),
        (",A,B,C\nAnn,4,0,7\nBo,,6,-2\n,4,6,5\n", "--footer 1", NAMED),
        ("a,b,c,fit\nAnn,p,cook,4\nAnn,q,drive,0\nBo,p,cook,6\n", "--first group=COLUMN", None),
    ],
)
def test_a_doubt_is_refused_and_its_advice_works(content, advice, expected):
    assert advice in refusal(content)
    if expected is None:
        advice, expected = "--first group=a --second group=c", LISTED
    assert pairs(content, advice) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (",A,B,C\nAnn,4,soon,7\nBo,1,6,2\n", "row 2, column 'B': 'soon' is not a finite number"),
        (",A,B\nAnn,4,#REF!\nBo,1,6\n", "row 2, column 'B': '#REF!'"),
        ("#DIV/0!,3,7\n1,5,2\n3,5,9\n", "row 1, column 1: '#DIV/0!'"),
        ("4,0,7\n1,O,2\n3,5,9\n", "row 2, column 2: 'O'"),
        ("4,O,7\n1,0,2\n3,5,9\n", "row 1, column 2: 'O'"),
        (",A,B\nAnn,4,1\nBo,1,6,5\n", "column 4 has no name"),
        ("4 0 7\n1 2\n3 5 9\n", "spaces cannot show which are empty"),
        (",A,B\nAnn,x,\nBo,,x\n", "x forbids a pair"),
        (",A,B\nAnn,4,1e308\nBo,1,6\n", "is too large"),
        (",A,B,capacity\nAnn,4,1,1.5\nBo,1,6,1\n", "is no capacity"),
        ("a p {'weight': 4}\nb p {}\n", "has no value in column 'weight'"),
        ("source,target\na,b\nb,c\nc,a\n", "the graph has no two sides"),
        ('{"family": "uniform", "size": 3, "rank": 2}', "is no assignment"),
        ("", "the file is empty"),
    ],
)
def test_a_fault_is_named(content, cause):
    assert cause in refusal(content)


def test_no_link_forbids_one_more_entry():
    assert pairs(",A,B\nAnn,0,5\nBo,2,0.0\n", "--no-link 0") == {("Ann", "B"): 5, ("Bo", "A"): 2}


def test_names_that_repeat_or_nearly_do_are_noted():
    twice = assignment(",A,B,C\nAnn,4,0,7\nAnn,,6,-2\n")
    assert twice["sides"][0].names == ["Ann (row 1)", "Ann (row 2)"]
    notes = " ".join(assignment("worker,job\nInes,cook\nines,drive\n")["notes"])
    assert "'Ines'" in notes
    assert "'ines'" in notes


def test_a_matrix_may_hold_either_sides_capacities():
    content = ",A,B,Capacity\nAnn,4,1,2\nBo,1,6,0\nseats,3,1,\n"
    assert capacities(content) == [{"Ann": 2, "Bo": 0}, {"A": 3, "B": 1}]
    assert capacities(content, "--second capacity=5") == [{"Ann": 2, "Bo": 0}, {"A": 5, "B": 5}]
    demand = ",A,B\nAnn,4,1\nDemand,3,2\n"
    assert "--second capacity-column='Demand'" in refusal(demand)
    assert capacities(demand, "--second capacity-column='Demand'") == [{"Ann": 1}, {"A": 3, "B": 2}]


def twice(content, typed, filename="costs.csv"):
    """The first matroid that `intersect` would read."""
    content = content.encode() if isinstance(content, str) else content
    return read(content, options_of(typed, filename)).definition


def test_a_column_of_capacities_binds_only_its_own_side():
    rows = "Ann,web,5,{}\nBo,web,4,{}\nAnn,app,6,{}\n"
    projects = [{"Ann": 1, "Bo": 1}, {"web": 2, "app": 2}]
    by_name = "student,project,value,project capacity\n" + rows.format(2, 2, 2)
    assert capacities(by_name) == projects
    by_values = "student,project,value,capacity\n" + rows.format(2, 2, 3)
    assert capacities(by_values) == [projects[0], {"web": 2, "app": 3}]
    in_doubt = "student,project,value,capacity\n" + rows.format(2, 2, 2)
    advice, groups = (
        "--second capacity-column=capacity",
        "--first group=student --second group=project",
    )
    assert advice in refusal(in_doubt)
    assert advice in refusal(in_doubt, groups, reader=twice)
    assert capacities(in_doubt, advice) == capacities(in_doubt, "--first capacity=1") == projects
    for content, typed in (by_name, ""), (by_values, ""), (in_doubt, advice):
        students = json.loads(twice(content, f"{groups} {typed}").canonical())
        assert (students["capacities"], students["weights"]) == (1, [5, 4, 6])


def graph_file(graph, write):
    write(graph, file := io.BytesIO())
    return file.getvalue()


def mixed_graph(*, with_sides):
    graph = nx.Graph()
    for name, side in ("Ann", 0), ("cook", 1), ("drive", 1), ("Bo", 0), ("Cy", 0):
        graph.add_node(name, **({"bipartite": side} if with_sides else {}))
    graph.add_weighted_edges_from((*pair, weight) for pair, weight in LISTED.items())
    return graph


@pytest.mark.parametrize("with_sides", [False, True])
@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_gexf])
def test_a_graphs_sides_do_not_follow_the_order_of_its_ends(write, with_sides):
    content = graph_file(mixed_graph(with_sides=with_sides), write)
    assert pairs(content, filename="graph") == LISTED
    assert assignment(content, filename="graph")["sides"][0].names == ["Ann", "Bo", "Cy"]


def test_a_graphs_attributes_give_sides_and_capacities():
    graph = nx.Graph([("cook", "Ann"), ("Bo", "drive")])
    content = graph_file(graph, nx.write_graphml)
    assert "attribute bipartite" in refusal(content, "--second capacity=2", "graph")
    nx.set_node_attributes(graph, {"cook": 1, "Ann": 0, "Bo": 0, "drive": 1}, "bipartite")
    graph.nodes["cook"]["capacity"] = 3
    expected = [{"Ann": 1, "Bo": 1}, {"cook": 3, "drive": 1}]
    assert capacities(graph_file(graph, nx.write_graphml), filename="graph") == expected
    graph.add_edge("Ann", "Bo")
    assert "two vertices of one side" in refusal(graph_file(graph, nx.write_graphml), "", "graph")


BY_ENDS = "--first group=source --second group=target"


@pytest.mark.parametrize(
    ("content", "typed"),
    [
        (",A,B\nAnn,0,5\nBo,4,3\n", "--format adjacency-matrix"),
        (",a,b,c\na,,4,9\nb,4,,6\nc,9,6,\n", ""),
        ("4,9,7\n8,3,6\n5,2,11\n", ""),
        ("id,A,B\n1,18,14\n2,49,70\n3,27,51\n", "--format adjacency-matrix"),
        ("source,target\nAnn,cook\ncook,Bo\n", ""),
        (graph_file(mixed_graph(with_sides=True), nx.write_graphml), ""),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n3\n4\n5\n", ""),
    ],
)
def test_intersect_refuses_an_assignment_that_it_would_misread(content, typed):
    assert "matroid assign" in refusal(content, f"{BY_ENDS} {typed}", reader=twice)


@pytest.mark.parametrize(
    ("content", "typed", "size"),
    [
        (",A,B\nAnn,2,5\nBo,4,\n", "--format adjacency-matrix", 3),
        (",A,B\nAnn,0,1\nBo,1,1\n", "--format adjacency-matrix", 3),
        (",A,B\nAnn,0,5\nBo,4,3\n", "--format adjacency-matrix --no-link 0", 3),
        ("source,target\nAnn,cook\nBo,cook\n", "", 2),
        ("source,target\na,b\nb,c\nc,a\n", "", 3),
        ("source,target\na,b\nb,c\n", "--source source --target target", 2),
        ("4,9,7\n8,3,6\n5,2,11\n", "--source 1 --target 2", 3),
        ("1 1 4\n1 2 0\n2 1 6\n", "", 3),
        (graph_file(nx.path_graph(3, nx.DiGraph), nx.write_graphml), "", 2),
    ],
)
def test_intersect_still_reads_what_it_reads_rightly(content, typed, size):
    assert twice(content, f"{BY_ENDS} {typed}").size == size


def frame_of(matrix):
    rows, columns = matrix.shape
    return pd.DataFrame(matrix, [f"w{i}" for i in range(rows)], [f"j{i}" for i in range(columns)])


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def workbook(matrix):
    book = openpyxl.Workbook()
    book.active.append([None, *frame_of(matrix).columns])
    for name, row in frame_of(matrix).iterrows():
        book.active.append([name, *(None if np.isnan(entry) else entry for entry in row)])
    return saved(book.save)


WRITERS = {
    "pandas.csv": lambda m: frame_of(m).to_csv(),
    "pandas-numbered.csv": lambda m: pd.DataFrame(m).to_csv(),
    "pandas-no-index.csv": lambda m: frame_of(m).to_csv(index=False, na_rep="NA"),
    "pandas-only-numbers.csv": lambda m: pd.DataFrame(m).to_csv(index=False, na_rep="NA"),
    "pandas-german.csv": lambda m: frame_of(m).to_csv(sep=";", decimal=",", na_rep="-"),
    "pandas.json": lambda m: frame_of(m).to_json(orient="split"),
    "pandas.xlsx": lambda m: saved(frame_of(m).to_excel),
    "numpy.txt": lambda m: saved(lambda file: np.savetxt(file, np.where(np.isnan(m), np.inf, m))),
    "numpy.csv": lambda m: saved(lambda file: np.savetxt(file, m, "%g", ",")),
    "numpy-spaces.txt": lambda m: saved(lambda file: np.savetxt(file, m, "%g")),
    "openpyxl.xlsx": workbook,
    "scipy.mtx": lambda m: saved(lambda file: scipy.io.mmwrite(file, m)),
}


def random_matrix(random):
    """With zeros, negatives, ties, halves and forbidden pairs, and now and then symmetric."""
    rows, columns = random.integers(1, 7, 2)
    matrix = random.integers(random.choice([-3, 0]), random.choice([4, 30]), (rows, columns))
    matrix = matrix / random.choice([1, 1, 2])
    matrix[random.random(matrix.shape) < random.choice([0, 0.2, 0.5])] = np.nan
    matrix[random.integers(rows), random.integers(columns)] = 0
    return np.fmin(matrix, matrix.T) if rows == columns and random.random() < 0.5 else matrix


def as_advised(content, filename):
    """The options that a user who knows the file gives, if it is refused without them."""
    answers = {"--format adjacency-matrix": "--format adjacency-matrix"}
    answers["--header yes"] = f"--header {'no' if 'numpy' in filename else 'yes'}"
    answers["--row-names yes"] = "--row-names no"
    typed = ""
    while True:
        try:
            return typed, assignment(content, typed, filename)
        except InputError as refused:
            typed += " " + answers.pop(
                next((a for a in answers if a in str(refused)), str(refused))
            )


@pytest.mark.parametrize("filename", WRITERS)
def test_a_matrix_is_read_as_a_library_wrote_it(filename):
    random, asked = np.random.default_rng(20), 0
    trials = 15 if filename.endswith("xlsx") else 120
    for _ in range(trials):
        matrix = random_matrix(random)
        typed, found = as_advised(content := WRITERS[filename](matrix), filename)
        rows, columns = (side.members for side in found["sides"])
        read_back = np.full([len(side.names) for side in found["sides"]], np.nan)
        read_back[rows, columns] = found["weights"] or []
        np.testing.assert_array_equal(read_back, matrix, repr(content), strict=True)
        asked += bool(typed)
    assert asked <= trials / 10
