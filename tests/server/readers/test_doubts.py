"""Tables that could be read in two ways: what settles them, and what the notes own up to."""

import io
import re
import zipfile

import openpyxl
import pytest

from matroid_common.tables import delimited
from tests.support.reading import advised, edges_in, notes, refusal, stored

PATH = [("a", "b", None), ("b", "c", None)]
WEIGHTED = [("a", "b", 4), ("b", "c", 2)]
NUMBERED = [("1", "2", 4), ("2", "3", 2), ("1", "3", 1)]
JOBS = "job,deadline,value\np,1,4\nq,1,2\nr,2,8\n"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("4,a,b\n2,b,c\n", WEIGHTED),
        ("a,4,b\nb,2,c\n", WEIGHTED),
        ("0,a,b,4\n1,b,c,2\n", WEIGHTED),
        ("n,from,to\n1,a,b\n2,b,c\n", PATH),
        ("a,->,b\nb,->,c\n", PATH),
        ("a knows b\nb knows c\n", PATH),
        ("a b red\nb c blue\n", PATH),
        ("town,neighbour\na,b\nb,c\n", PATH),
        ("line,station1,station2\n7,a,b\n7,b,c\n", PATH),
        ("toStop,fromStop,EdgeID,km\nb,a,8,4\nc,b,9,2\n", WEIGHTED),
        ("weight,x,y\n4,1,2\n2,2,3\n1,1,3\n", NUMBERED),
        ("id,parent,weight\n1,2,4\n2,3,2\n1,3,1\n", NUMBERED),
        ("3 3\n1 2 4\n2 3 2\n1 3 1\n", NUMBERED),
        ("from to\n1 2 4\n2 3 2\n1 3 1\n", NUMBERED),
        ('"V1" "V2" "V3"\n"1" 1 2 4\n"2" 2 3 2\n"3" 1 3 1\n', NUMBERED),
        ("3 2\n1 2\n1 3\n", [("3", "2", None), ("1", "2", None), ("1", "3", None)]),
        ("a b\nu v\n", [("a", "b", None), ("u", "v", None)]),
        ("u v 4\nx y 2\n", [("u", "v", 4), ("x", "y", 2)]),
        ("x,y\nAnn,Bo\nBo,Cy\n", [("Ann", "Bo", None), ("Bo", "Cy", None)]),
        ("6 2\n6 3\n5 6\n", [("6", "2", None), ("6", "3", None), ("5", "6", None)]),
        ("a b #old\nb c\n", PATH),
        ("from,to,weight\na,b,4,an old bridge\nb,c,2\n", WEIGHTED),
        ("name,start,end\nA1,a,b\nA2,b,c\n", PATH),
        ("'from','to','weight'\n'a','b',4\n'b','c',2\n", WEIGHTED),
        (" x | y | z\n---+---+---\n a | b | 4\n b | c | 2\n(2 rows)\n", WEIGHTED),
        ("a b\nb c\n\nData from the 2020 survey\n", PATH),
        ("from,to\na,b\nb,c\nNote: x, y\n", PATH),
        ("from,to\na,b\n\nb,c\n", PATH),
        ("from,to\na,b\nb,c\nTotal,2\n", PATH),
        ("node,a,b,c\na,,4,\nb,4,,2\nc,,2,\n", WEIGHTED),
        (",a,b,c,All,\na,0,4,0,4,\nb,4,0,2,6,\nc,0,2,0,2,\nAll,4,6,2,12,\n", WEIGHTED),
        ("```csv\nfrom,to,weight\na,b,\uff14\nb,c,2\n```\n", WEIGHTED),
        (",a,b,c\na,False,True,False\nb,True,False,True\nc,False,True,False\n", PATH),
        ("source,b,c,d\na,4,,\nb,,2,\nc,,,\n", WEIGHTED),
        ("a -[knows]-> b\nb -[knows]-> c\n", PATH),
        ("a -> b\nb -> c\nd\n", PATH),
        ("a:b:{'weight': 4}\nb:c:{'weight': 2}\n", WEIGHTED),
        ("a b c\na 0 1 0\nb 0 0 1\nc 0 0 0\n", PATH),
        ("a,b,c\n0,4,0\n4,0,2\n0,2,0\n", WEIGHTED),
    ],
)
def test_the_cells_show_which_columns_are_the_ends(content, expected):
    assert edges_in(content) == edges_in(content, weights_optional=True) == expected


@pytest.mark.parametrize(
    ("content", "advice", "expected"),
    [
        ("way,town,city\nA,a,b\nA,b,c\nB,a,b\n", "--source town --target city", [*PATH, PATH[0]]),
        ("1 knows 2\n2 knows 3\n", "--source 1 --target 3", [("1", "2", None), ("2", "3", None)]),
        ("foo,bar\na,b\nb,c\na,b\n", "--header yes", [*PATH, PATH[0]]),
        ("a,b,lbs\na,b,4\nb,c,2\n", "--header yes", WEIGHTED),
        ("0,1,2,4\n1,2,3,2\n2,1,3,1\n", "--row-names yes", NUMBERED),
        ("from to weight\n1 1 2 4\n2 2 3 2\n3 1 3 1\n", "--row-names yes", NUMBERED),
        ("from to\n1 2 4\n2 3 2\n", "--row-names no", NUMBERED[:2]),
        ("0,4,1\n4,0,2\n1,2,0\n", "--format adjacency-matrix", [NUMBERED[i] for i in (0, 2, 1)]),
        (",b,c,e\na,4,0,0\nd,0,2,0\n", "--format adjacency-matrix", [("a", "b", 4), ("d", "c", 2)]),
        ("a b c\nb d\n", "--format adjacency-list", [(*e, None) for e in ("ab", "ac", "bd")]),
        ("a,0,4,0\nb,4,0,2\nc,0,2,0\n", "--format adjacency-matrix", WEIGHTED),
        ("a likes b c\nb hates c\n", "--format sif", [(*e, None) for e in ("ab", "ac", "bc")]),
        ("name,start,end\nA1,a,b\n", "--family graphic", PATH[:1]),
        ("from,to\na,b\n,c\n", "--fill-down", [("a", "b", None), ("a", "c", None)]),
        ("from,to,weight\na,b,4\nb,c,2\n\nname,group,value\np,x,1\n", "--footer 2", WEIGHTED),
        ("from,to,weight\na,b,4\nb,c,2\nTotal,,7\n", "--totals skip", WEIGHTED),
    ],
)
@pytest.mark.parametrize("weights_optional", [False, True])
def test_the_advice_leads_to_the_right_graph(content, advice, expected, weights_optional):
    message = refusal(content, weights_optional=weights_optional)
    assert edges_in(content, **advised(message, advice)) == expected


@pytest.mark.parametrize(
    ("content", "advice", "field", "expected"),
    [
        ("who,from,to\np,2021-03-01,2021-03-01\n", "--start from --end to", "labels", ["p"]),
        (
            "p,2021-03-01,2021-03-02\nq,2021-03-01,2021-03-04\n",
            "--start 2 --end 3",
            "labels",
            [*"pq"],
        ),
        ("1,0,0,1\n0,1,0,1\n", "--family linear", "columns", [[1, 0], [0, 1], [0, 0], [1, 1]]),
        ("group,name\nx,p\n,q\ny,r\n", "--fill-down", "groups", [*"xxy"]),
        ("deadline value\np 1 4\nq 2 3\n", "--row-names yes", "labels", [*"pq"]),
        (JOBS + "s,soon,1\n", "--skip-incomplete", "labels", [*"pqr"]),
        ("group,capacity\nx,2\ny,many\n", "--skip-incomplete", "capacities", {"x": 2}),
        (JOBS + "Yhteensä,4,14\n", "--totals skip", "labels", [*"pqr"]),
        (JOBS + "Total,2,9\n", "--totals keep", "labels", [*"pqr", "Total"]),
    ],
)
def test_the_advice_leads_to_the_right_family(content, advice, field, expected):
    message = refusal(content, weights_optional=True)
    assert stored(content, **advised(message, advice))[field] == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("task,begin,finish\np,early,late\n", "'early' is not a slot or a date"),
        ("name,start,end\np,9am,5pm\n", "'9am' is not a slot or a date"),
        ("name,start,end\np,2021-W09,2021-W11\n", "'2021-W09' is not a slot or a date"),
        ("who,start_time,end_time\np,09:00,10:00\n", "'09:00' is not a slot or a date"),
        ("room,from,to\np,09:00,10:00\n", "holds times such as '09:00'"),
        ("p,1,4\nq,1,2\nr,2,7\n", "cannot tell which two columns"),
        (",a,b,c\na,0,4,0\nb,4,0,#REF!\nc,0,2,0\n", "'#REF!' is no entry of an adjacency matrix"),
        (",a,b\na,0,4\nb,4,0\nc,0,2\n", "'c' lacks its row or its column"),
        ("(1;2)\n(2;3)\n", "opens a bracket"),
        ("0,p,1,4\n1,q,1,2\n2,r,2,7\n", "cannot tell which two columns"),
        ("name,start,end\np,Q1,Q2\nq,Q2,Q3\n", "'Q1' is not a slot or a date"),
        ("#a.py\n# GMT now\n#\nNew York Oslo\nOslo\n", "'York' has no line of its own"),
        ("fruit,kg\napple,4\n", "cannot tell which two columns"),
        ("name,test1,test2\np,1,2\nq,2,1\n", "cannot tell what the table holds"),
        ("New York Boston\nBoston New Haven\n", "if names hold spaces"),
        ("New York Boston 4\nBoston Albany 2\n", "the rows have 3 or 4 cells"),
        ("from,to\nWashington, DC,Boston\nBoston,Albany\n", "row 2 has more cells than the header"),
    ],
)
def test_what_is_no_list_of_edges_never_becomes_one(content, cause):
    assert cause in refusal(content, weights_optional=True, skip_incomplete=True)


@pytest.mark.parametrize(
    "totals",
    [
        "Total,,14",
        "TOTAL:,4,14",
        "Total value,,14",
        ",4,14",
        "Sum,4,14\nAverage,1.33,4.67",
        "All,4,14",
    ],
)
def test_a_row_of_totals_is_skipped_and_noted(totals):
    assert stored(JOBS + totals) == stored(JOBS)
    assert "of totals (row" in notes(JOBS + totals)


def test_subtotals_are_skipped_too():
    content = "name,group,weight\np,x,4\nq,x,2\nx total,,6\nr,y,7\nSubtotal,y,7\nGrand Total,,13\n"
    assert stored(content)["labels"] == ["p", "q", "r"]


@pytest.mark.parametrize(
    "last", ["Total,oil,5", "Total Recall,film,6", "Sum 41,band,3", "Average,oil,3"]
)
def test_an_element_may_be_called_total(last):
    assert len(stored(f"name,group,weight\np,oil,4\nq,film,2\n{last}\n")["groups"]) == 3


@pytest.mark.parametrize(
    "content",
    [
        "from,to,km,toll\na,b,1,2\nb,c,3,4\n",
        "from,to,weight\na,b,NA\nb,c,1\n",
        "from,to,weight\na,b,heavy\nb,c,light\n",
        "from;to;weight\na;b;1.234\nb;c;2.345\n",
        "from,to,weight\na,b,1e301\nb,c,1\n",
        "a b {'weight': 4}\nb c {}\n",
        "a b 1 2\nb c 3 4\n",
    ],
)
def test_a_doubt_about_weights_stops_only_a_reading_that_needs_them(content):
    doubt = refusal(content)
    assert edges_in(content, weights_optional=True) == PATH
    assert doubt in notes(content, weights_optional=True)


def test_skipping_is_not_advised_for_a_whole_column_of_another_spelling():
    content = "from,to,weight\na,b,4 km\nb,c,2 km\n"
    assert "--skip-incomplete" not in refusal(content) + refusal(content, skip_incomplete=True)


def test_the_notes_account_for_every_column_and_line():
    content = "# saved\nRoads\n,from,to,name,year,km\n0,a,b,A1,1970,4\n\n1,b,c,A2,1980,2\n"
    assert notes(content).endswith(
        "Took source from column 'from', target from column 'to', labels from column 'name', "
        "weights from column 'km'. Not used: column 1 (the rows' names) and 'year'. "
        "Skipped 1 comment line, 1 empty line and 1 row above the table (row 2: 'Roads')."
    )


def test_the_note_on_a_comment_that_looks_like_a_row_gets_that_row_back():
    content = "a b 4\n#c a 2\n"
    options = advised(notes(content), "--comments none")
    assert edges_in(content, **options) == [("a", "b", 4), ("#c", "a", 2)]
    options = advised(notes(content.replace(" ", ",")), "--comments '#'")
    assert edges_in(content.replace(" ", ","), **options) == [("a", "b", 4)]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_a_cover_sheet_is_passed_over_unless_two_tables_follow():
    roads, cover = [("from", "to", "km"), *WEIGHTED], [("Read me",), ("Made in March",)]
    assert edges_in(workbook(Cover=cover, Roads=roads)) == WEIGHTED
    both = workbook(Cover=cover, Roads=roads, Rails=roads[:2])
    assert "--sheet chooses among the sheets 'Cover', 'Roads', 'Rails'" in refusal(both)
    assert edges_in(both, sheet="Rails") == WEIGHTED[:1]


def rewritten(content, pattern, replacement):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        changed = {name: re.subn(pattern, replacement, old.read(name)) for name in old.namelist()}
        assert any(count for _, count in changed.values())
        for name, (markup, _) in changed.items():
            new.writestr(name, markup)
    return file.getvalue()


def test_a_formula_counts_only_if_it_was_worked_out():
    book = workbook(Roads=[("from", "to", "km"), ("a", "b", "=2*2"), ("b", "c", 2)])
    saved, placeholder = (
        rewritten(book, rb"<v ?/>|<v></v>", v) for v in (b"<v>4</v>", b"<v>0</v>")
    )
    assert edges_in(saved) == edges_in(rewritten(saved, rb"<calcPr [^>]*>", b"")) == WEIGHTED
    assert "'=2*2' is a formula with no saved value" in refusal(placeholder)


@pytest.mark.parametrize("word", ["Total", None])
def test_a_total_that_is_an_unsaved_formula_is_skipped(word):
    rows = [("from", "to", "km"), *WEIGHTED, (word, None, "=SUM(C2:C3)")]
    assert edges_in(workbook(Roads=rows)) == WEIGHTED


@pytest.mark.parametrize("delimiter", [",", "\t", " ", ";"])
@pytest.mark.parametrize(
    "odd", ["", "\n", "# no row\n", "from{0}to{0}km\n", '"7"{0}8{0}9\n', "7{0}8{0} 9 \n"]
)
@pytest.mark.parametrize("prefix", ["", "é"])
def test_a_long_file_is_read_as_a_short_one_is(delimiter, odd, prefix):
    count = delimited.FIRST_LINES + 50
    edges = [(f"{prefix}{i % 97}", f"{prefix}{i % 89}", i / 8) for i in range(count)]
    lines = [delimiter.join(map(str, row)) + "\n" for row in [("from", "to", "km"), *edges]]
    lines.insert(-5, odd.format(delimiter))
    edges[-5:-5] = [("7", "8", 9)] * ("7" in odd)
    assert edges_in("".join(lines)) == edges
    lines[-1] = delimiter.join("abx")
    assert f"row {len(lines) - (not odd)}, column 'km': 'x' is not" in refusal("".join(lines))
