"""What R, readr, pandas, spreadsheets, networkx and Cytoscape write that is not what it seems."""

import io

import networkx as nx
import numpy as np
import pytest
import xlsxwriter

import matroid_client as mc
from tests.server.readers.test_doubts import PATH, WEIGHTED, rewritten, workbook
from tests.support.reading import advised, edges_in, notes, refusal, stored


@pytest.mark.parametrize(
    "content",
    [
        '"from","to","km"\n"a","b",4\nNA,"b",1\n"b","c",2\n',
        '"";"from";"to";"km"\n"1";"a";"b";4\n"2";NA;NA;1,5\n"3";"b";"c";2\n',
        '"from" "to" "km"\n"1" "a" "b" 4\n"2" "a" NA 1\n"3" "b" "c" 2\n',
        *(f"from,to,km\na,b,4\n{gap},a,1\nb,c,2\n" for gap in ("#REF!", "#N/A", "#NV", "<NA>")),
        "from\tto\tkm\na\tb\t4\n#REF!\ta\t1\nb\tc\t2\n",
        "a b 4\n#VALUE! a 1\nb c 2\n",
        "a\tb\t4\na\t\\N\t1\nb\tc\t2\n",
        '"from","to","km"\n"a","b","4"\n"a","#REF!","1"\n"b","c","2"\n',
        "from,to,km\na,b,4\na,c,#DIV/0!\nc,a,#DIV/0!\nb,c,2\n",
        workbook(Roads=[("from", "to", "km"), WEIGHTED[0], ("a", "#NAME?", 1), WEIGHTED[1]]),
    ],
    ids=lambda content: content if isinstance(content, str) else "workbook",
)
def test_a_missing_value_is_no_name(content):
    assert edges_in(content, **advised(refusal(content), "--skip-incomplete")) == WEIGHTED


@pytest.mark.parametrize("gap", ["NA", "nan", "NULL", "None", "-"])
def test_a_missing_value_among_numbers_is_no_name(gap):
    content = f"from,to\n1,2\n2,{gap}\n"
    assert edges_in(content, **advised(refusal(content), "--skip-incomplete")) == [("1", "2", None)]
    assert "if it is a name, put it in quotes" in refusal(content)
    assert gap == "-" or edges_in(content.replace(gap, f'"{gap}"'))[1] == ("2", gap, None)


@pytest.mark.parametrize("gap", ["NA", "N/A", "nan", "NULL"])
def test_what_may_be_a_missing_value_gets_a_note_whose_advice_leaves_it_out(gap):
    content = f"from,to,km\na,b,4\na,{gap},1\nb,c,2\n"
    assert edges_in(content)[1] == ("a", gap, 1)
    assert edges_in(content, **advised(notes(content), "--skip-incomplete")) == WEIGHTED
    groups = f"name,group\np,x\nq,{gap}\n"
    assert stored(groups, **advised(notes(groups), "--skip-incomplete"))["groups"] == ["x"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('"from","to"\n"NA",NA\n"a","NA"\n', [("a", "NA", None)]),
        ('from,to\nb,NA\na,"NA"\n', [("a", "NA", None)]),
        ("from,to\nNA,ZA\nZA,NA\n", [("NA", "ZA", None), ("ZA", "NA", None)]),
        ("from,to\nNa,Cl\nNan,None\n", [("Na", "Cl", None), ("Nan", "None", None)]),
    ],
)
def test_a_name_that_looks_like_a_missing_value_is_never_skipped(content, expected):
    assert edges_in(content, skip_incomplete=True) == expected


@pytest.mark.parametrize(
    ("names", "first", "second"),
    [
        ('"","X"', '"1",1', '"2",2'),
        ('"","X"', '"1",9', '"2",4'),
        ('"","X.1","X"', '"1",1,5', '"2",2,3'),
        ("X", "3", "8"),
        ("X", "2", "1"),
        ("X1", "1", "2"),
        ("...1", "7", "5"),
        ("...1,...2", "1,7", "2,5"),
        ("V1", "1", "2"),
        ("_c0", "0", "1"),
        ("Column1", "0", "4"),
        (",Unnamed: 0.2,Unnamed: 0.1,Unnamed: 0", "0,0,3,9", "1,1,2,4"),
        ("Unnamed..0", "6", "2"),
    ],
)
def test_row_numbers_that_were_saved_again_are_no_weights(names, first, second):
    assert edges_in(f"{names},from,to\n{first},a,b\n{second},b,c\n") == PATH
    assert edges_in(f"{names},town,next,km\n{first},a,b,4\n{second},b,c,2\n") == WEIGHTED


@pytest.mark.parametrize("name", ["Unnamed: 0", "Unnamed: 0_x", "...1", "X.y"])
def test_row_numbers_that_a_join_has_moved_are_no_weights(name):
    assert edges_in(f"from,to,{name}\na,b,2\nb,c,1\n") == PATH


def test_a_column_that_is_only_called_x_keeps_its_numbers():
    assert edges_in("X,from,to\n4,a,b\n2,b,c\n") == WEIGHTED
    assert edges_in("from,to,X\na,b,4\nb,c,2\n") == WEIGHTED
    assert stored("X,b\n1,5\n2,7\n", family="linear")["columns"] == [[1, 2], [5, 7]]
    assert edges_in("V1,V2\n1,2\n2,3\n") == [("1", "2", None), ("2", "3", None)]


@pytest.mark.parametrize(
    "top",
    [
        "from,to,length\n,,km",
        "from,to,length\n,,-",
        "from,to,length\n,,furlongs",
        "from,to,length\n-,-,(m)",
        "from,to,length\n[-],[-],[1000 EUR]",
        "from,to,length\nname,name,m/s",
        "from,to,length\ntown,town,€",
        "Our roads\n\nvon,nach,Strecke\n,,in km",
    ],
)
def test_a_row_of_units_is_skipped_and_noted(top):
    content = top + "\na,b,4\nb,c,2\n"
    assert edges_in(content) == edges_in(content, weights_optional=True) == WEIGHTED
    assert "1 row of units" in notes(content)
    assert edges_in(workbook(Roads=[line.split(",") for line in content.split("\n")])) == WEIGHTED


def test_units_are_skipped_in_every_kind_of_table(tmp_path):
    assert edges_in("from to length\nkm\na b 4\nb c 2\n") == WEIGHTED
    assert edges_in("x,y\nm,m\n0,0\n3,4\n", points="x,y") == [("1", "2", 5)]
    assert stored("job,deadline,value\n,days,$\np,1,4\nq,2,3\n")["deadlines"] == [1, 2]
    (file := tmp_path / "weights.csv").write_text("label,toll,weight\n,EUR,kg\nq,1,2\np,3,4\n")
    assert mc.read_weights(file, ["p", "q"]) == [4, 2]


def test_a_row_that_may_hold_units_is_refused_as_such_and_an_edge_is_kept():
    content = "from,to,length\norigin,goal,km\na,b,4\nb,c,2\n"
    assert "if that row only gives the units" in refusal(content)
    assert edges_in(content, **advised(refusal(content), "--skip-incomplete")) == WEIGHTED
    assert edges_in("from,to\ns,t\n1,2\n2,3\n")[0] == ("s", "t", None)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Ines", "INES"),
        ("Acme Inc", "Acme Inc."),
        ("A1", "\uff21\uff11"),
        ("ガス", "ｶﾞｽ"),
        ("New York", "New  York"),
        ("Straße", "strasse"),
    ],
)
def test_names_that_are_nearly_the_same_stay_apart_with_a_note(one, other):
    pair = f"'{one}' / '{other}'"
    for content in f"from,to\n{one},b\nb,{other}\n", f"name,group\np,{one}\nq,{other}\n":
        assert pair in notes(content)
        assert other in str(stored(content))
        assert "nearly the same" not in notes(content.replace(other, one))


def xlsxwriter_book(value, manual=False):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.set_calc_mode("manual" if manual else "auto")
        sheet = book.add_worksheet()
        for index, row in enumerate([("from", "to", "km"), ("a", "b"), ("b", "c")]):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C2", "=2*2", None, value)
        sheet.write_formula("C3", "=1+1", None, 2)
    return file.getvalue()


@pytest.mark.parametrize("manual", [False, True])
def test_a_placeholder_among_calculated_formulas_is_refused(manual):
    assert "'=2*2' is a formula with no saved value" in refusal(xlsxwriter_book(0, manual))
    assert edges_in(xlsxwriter_book(4, manual)) == WEIGHTED


def test_a_zero_that_a_spreadsheet_calculated_is_a_weight():
    saved_by_excel = rewritten(xlsxwriter_book(0), rb' fullCalcOnLoad="1"', b"")
    assert edges_in(saved_by_excel) == [("a", "b", 0), ("b", "c", 2)]


@pytest.mark.parametrize("filename", [None, "g.adjlist", "g.multiline_adjlist"])
@pytest.mark.parametrize(
    "content", ["a 2\nb\nc\nd 1\ne\n", "# mine\na 1\nb\nb 0\nc 1\na\n", "10 2\n11\n12\n13 1\n14\n"]
)
def test_a_multiline_list_is_read_as_networkx_reads_it(content, filename):
    graph = nx.parse_multiline_adjlist(iter(content.splitlines()), create_using=nx.DiGraph)
    assert edges_in(content, filename) == [(u, v, None) for u, v in graph.edges]


def test_arcs_that_networkx_lists_both_ways_are_two_elements():
    file, graph = io.BytesIO(), nx.cycle_graph(4).to_directed()
    nx.write_adjlist(graph, file)
    assert len(edges_in(file.getvalue())) == 8
    assert len(edges_in("\n".join(nx.generate_adjlist(graph)))) == 4  # as people list neighbours


def test_sif_ignores_only_a_repeat_of_the_same_interaction():
    content = "a pp b b c\na pp c\nb pp a\na pd b\n"
    assert [u + v for u, v, _ in edges_in(content)] == ["ab", "ac", "ba", "ab"]
    assert "2 repeats of an interaction" in notes(content)


def as_text(matrix, spelling):
    file = io.StringIO()
    np.savetxt(file, matrix, spelling, delimiter=",")
    return file.getvalue()


@pytest.mark.parametrize("spelling", ["%.18e", "%.15g", "%g", "%.4f", "%.2f"])
@pytest.mark.parametrize("rows", [4, 60])
def test_a_rank_that_rests_on_rounding_gets_a_note(spelling, rows):
    measured = np.random.RandomState(rows).randint(100, 999, (rows, 3)) / 10
    for computed in measured[:, 0] / 2.54, measured[:, :2].mean(axis=1) / 7:
        content = as_text(np.column_stack([measured[:, :2], computed]), spelling)
        assert "The rank is 3, but it is 2 to within rounding" in notes(content, family="linear")
    assert "rounding" not in notes(as_text(measured, spelling), family="linear")


def test_a_dependence_that_is_exact_needs_no_note():
    assert "rounding" not in notes("1.25,2.5\n3.17,6.34\n", family="linear")
    assert "rounding" not in notes("5.1,255/127\n4.9,245/127\n", family="linear")
