"""Columns, numbers, dates and matrices as people write them."""

import io
import json
import re
from datetime import date

import openpyxl
import pytest

from matroid_server.errors import InputError
from tests.support.reading import notes, stored

ITEMS = {
    "family": "partition",
    "groups": ["Café", "Bar, west"],
    "capacities": 2,
    "labels": ["Zoë's", "=1+1"],
    "weights": [1234.5, 7],
}


@pytest.mark.parametrize(
    "content",
    [
        'name,group,weight\nZoë\'s,Café,1234.5\n=1+1,"Bar, west",7\n',
        'Name,Group,Weight (kg)\nZoë\'s,Café,"1,234.50"\n=1+1, "Bar, west" ,$7\n',
        "name;group;weight\nZoë's;Café;1.234,5\n=1+1;Bar, west;7\n".encode("cp1252"),
        "Items, by group;;\n;;\nname;group;weight;\nZoë's;Café;1 234,5;\n;;\n=1+1;Bar, west;7\n",
        "# exported\nname\tgroup\tvalue\tnote\nZoë's\tCafé\t1'234.5\n=1+1\tBar, west\t7\tx\n",
    ],
)
def test_a_table_as_people_save_it_is_the_clean_one(content):
    assert stored(content, capacity=2) == ITEMS


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", ['"1,234"', "5"], [1234, 5]),
        (",", ["1.234", "5"], [1.234, 5]),
        (";", ["1,234", "5"], [1.234, 5]),
        (";", ["1.200", "950"], [1200, 950]),
        (";", ["1.234", "0.5"], [1.234, 0.5]),
        ("\t", ["1,234", "1,234,567"], [1234, 1234567]),
        (",", ["\u22122", "(3)"], [-2, -3]),
        (",", ["1e3", "12.5%"], [1000, 0.125]),
        (",", ["0.4D+01", "1.5d0", "1e1 %"], [4, 1.5, 0.1]),
        (",", ["$(4.50)", "($3)", "-$2", " $-   "], [-4.5, -3, -2, 0]),
        (";", ["1.200,50 EUR", "EUR 7", "40,- EUR"], [1200.5, 7, 40]),
        (";", ["4,5 zł", "1 200 zł"], [4.5, 1200]),
        (",", ["9007199254740993", "1"], [9007199254740993, 1]),
    ],
)
def test_numbers(delimiter, cells, expected):
    rows = [("group", "weight"), *(("g", cell) for cell in cells)]
    assert stored("\n".join(map(delimiter.join, rows)))["weights"] == expected


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT09:30:00Z", "%Y-%m-%d 00:00:00"),
        *("%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y 1:05 PM", "%d.%m.%Y", "%d-%b-%y", "%d %B %Y"),
        *('"%B %d, %Y"', '"%a, %d %b %Y"'),
    ],
)
def test_dates_are_one_slot_a_day(spelling):
    days = date(2021, 2, 27), date(2021, 3, 4)
    content = "start,end\n" + ",".join(day.strftime(spelling) for day in days)
    assert stored(content)["intervals"] == [[day.toordinal() for day in days]]


@pytest.mark.parametrize(
    ("content", "cause", "option", "field", "expected"),
    [
        (
            "deadline\n03/04/2021\n",
            "row 2, column 'deadline': '03/04/2021' may have its day or its month first",
            {"date_order": "dmy", "first_day": "2021-04-01"},
            "deadlines",
            [3],
        ),
        ("due\n2021-04-03\n", "give --first-day", {"first_day": "2 Apr 2021"}, "deadlines", [2]),
        (
            "group,weight\na,1\nb,NA\n",
            "row 3 has no value in column 'weight' (found 'NA'); --skip-incomplete",
            {"skip_incomplete": True},
            "weights",
            [1],
        ),
        (
            "from,to,km,toll\na,b,1,2\n",
            "column 'km' and column 'toll' could be the weights; choose with --weight-column",
            {"weight_column": "TOLL"},
            "weights",
            [2],
        ),
        ("group;weight\na;1.234\n", "--decimal", {"decimal": "comma"}, "weights", [1234]),
        (
            "a,b,c,d\nw,x,y,z\n",
            "cannot tell",
            {"source": "c", "target": "d"},
            "edges",
            [["y", "z"]],
        ),
        ("1,2,3,4\n0,1,0,1\n", "--family linear", {"family": "linear"}, "field", "rational"),
    ],
)
def test_what_is_ambiguous_is_refused_until_an_option_settles_it(
    content, cause, option, field, expected
):
    options = {"header": "yes"} if content.startswith("a,b") else {}
    with pytest.raises(InputError, match=re.escape(cause)):
        stored(content, **options)
    assert stored(content, **option)[field] == expected


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("from,to,weight\na,b,inf\n", {}, "row 2, column 'weight': 'inf' is not a finite number"),
        ("from,to,weight\na,b,1e999\n", {}, "is too large"),
        ("a b 1\nb c x\nc d 2\n", {}, "row 2, column 3: 'x' is not a finite number"),
        ("a b x\nb c 1\nc d 2\n", {}, "row 1, column 3: 'x' is not a finite number"),
        ("group,weight\na,$4\nb,€5\n", {}, "'€5' is in another currency than the '$'"),
        ("start,end\n5,4\n", {}, "row 2, column 'end': '4' is before the start"),
        ("start,end\n13/01/2021,01/14/2021\n", {}, "in another order"),
        ("start,end\n2021-02-01,2021-02-30\n", {}, "'2021-02-30' is not a date"),
        ("deadline\n2.5\n", {}, "is not a whole number"),
        ("from,to\na,b\n", {"weight_column": "km"}, "the columns are 'from', 'to'"),
        ("group\na\n", {"family": "partition", "simple": True}, "--simple does not apply"),
        ("a b\n", {"family": "dual"}, "other families take a JSON definition"),
        ("a b\n", {"format": "dot"}, "the formats are"),
        ("a b\n", {"encoding": "rot13"}, "is not a text encoding"),
    ],
)
def test_a_refusal_names_the_cause(content, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        stored(content, **options)


def test_the_note_counts_what_simple_would_drop():
    content = "from,to,weight\na,b,1\nb,a,2\na,b,3\nc,c,4\nb,c,5\n"
    assert "family graphic: 5 elements, weights from column 'weight'" in notes(content)
    assert "1 loop, 1 repeated edge, 1 edge listed in both directions" in notes(content)
    assert "--simple" in notes(content)
    assert stored(content, simple=True)["weights"] == [1, 5]
    as_json = json.dumps(stored(content))
    assert stored(as_json, simple=True) == stored(content, simple=True)


def test_the_note_counts_the_rows_left_out():
    assert "Left out 2 incomplete rows: rows 2 and 4" in notes(
        "from,to,weight\na,b\na,c,1\n,c,2\n", skip_incomplete=True
    )


def test_capacities_may_be_a_column():
    assert stored("group,capacity\na,2\nb,0\na,2\n")["capacities"] == {"a": 2, "b": 0}


def test_a_workbook_gives_its_dates_and_its_sheets():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Jobs")
    sheet.append(["job", "start", "end", "value"])
    sheet.append(["roof", date(2021, 3, 4), date(2021, 4, 3), 0.1 + 0.2])
    book.save(file)
    assert stored(file.getvalue(), sheet="jobs") == {
        "family": "convex-transversal",
        "intervals": [[date(2021, 3, 4).toordinal(), date(2021, 4, 3).toordinal()]],
        "labels": ["roof"],
        "weights": [0.3],
    }


@pytest.mark.parametrize(
    "content",
    [
        "1,0,0.1\n0,2,0.3\n",
        "1;0;0,1\n0;2;0,3\n",
        "1 0 1/10\n0 2 3e-1\n",
        ",a,b,c\nx,1,0,0.1\ny,0,2,0.3\n",
        "%%MatrixMarket matrix array real general\n2 3\n1\n0\n0\n2\n.1\n.3\n",
        "%%MatrixMarket matrix coordinate real general\n2 3 4\n1 1 1\n2 2 2\n1 3 .1\n2 3 .3\n",
    ],
)
def test_a_rectangular_matrix_gives_its_columns_exactly(content):
    assert stored(content, family="linear")["columns"] == [[1, 0], [0, 2], ["1/10", "3/10"]]


def test_a_symmetric_matrix_is_a_graph_unless_it_is_called_linear():
    content = "%%MatrixMarket matrix coordinate integer skew-symmetric\n2 2 1\n2 1 5\n"
    assert stored(content)["edges"] == [[2, 1]]
    assert stored(content, family="linear", field="7")["columns"] == [[0, 5], [-5, 0]]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Köln", "Besançon", "São João", "Ålesund"]),
        ("cp1251", ["Москва", "Тверь", "Нижний Новгород", "Казань"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα", "Ηράκλειο"]),
        ("cp932", ["東京", "さいたま", "横浜", "つくば"]),
        ("gbk", ["北京", "上海", "广州", "天津"]),
        ("cp949", ["서울", "부산", "인천", "대구"]),
    ],
)
def test_a_windows_code_page_is_recognised(encoding, names):
    content = "name,group\n" + "".join(f"{name},a\n" for name in names)
    assert stored(content.encode(encoding))["labels"] == names
