import pytest

import matroid_client as mc

LABELS = ["a -- b", "Zoë", "=1+1"]


@pytest.mark.parametrize(
    "content",
    [
        b"1234.5\n-2\n7\n",
        "weight\r1234.5\r\r-2\r7".encode("utf-16"),
        b"# in euros\n1.234,5\n-2\n7\n",
        'label,weight\nZoë,-2\n=1+1,7\na -- b,"1,234.5"\n'.encode("utf-8-sig"),
        "Prices\nName;Value\nZoë;-2\n'=1+1;7\na -- b;1234,5\n".encode("cp1252"),
        b"element\tweight\n2\t7\n0\t1234.5\n1\t-2\n",
        b'"","x"\n"1",1234.5\n"2",-2\n"3",7\n',
        "name;toll\n0;Zoë;-2\n1;=1+1;7\n2;a -- b;1234,5\n\nSource: us\n".encode(),
        '"","X","label","km"\n"1",1,"Zoë",-2\n"2",5,"=1+1",7\n"3",7,"a -- b",1234.5\n'.encode(),
        b"1234.5, -2, 7\n",
        b"[1234.5, -2, 7]",
        '{"Zoë": -2, "=1+1": 7, "b -- a": 1234.5}'.encode(),
        "# tolls\nZoë (2)\na -- b $1,234.50\n=1+1 700%\n".encode("mac-roman"),
        "| label | km |\n|--|---|\n| Zoë | -2 |\n| =1+1 | 7 |\n| a -- b | 1234.5 |\n".encode(),
        "name,cost\nZoë,-2\n=1+1,7\na -- b,1234.5\nTotal,1239.5\n\nSource: us, 2020\n".encode(),
    ],
)
def test_weights_as_people_save_them(content, tmp_path):
    (tmp_path / "weights").write_bytes(content)
    assert mc.read_weights(tmp_path / "weights", LABELS) == [1234.5, -2, 7]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n2\n", "2 weights"),
        ("1\nNaN\n3\n", "line 2"),
        ("1,234\n2\n3\n", "decimal='point'"),
        ("label,weight\nZoë,1\na -- b,2\n", "no line gives a weight to '=1"),
        ("label,weight\nZoë,1\nZoë,2\n", "already has a weight"),
        ("label,weight\nZoë,1,5\n=1+1,2\na -- b,3\n", "line 2: 'Zoë' has too many cells"),
        ("My tolls\n0 a -- b 4\n", "call just one 'weight'"),
        ("label,km,toll\nZoë,1,5\n", "call just one 'weight'"),
        ("label,weight\nZoë,1\nZoe,2\n", "line 3: 'Zoe' is not the label of an element"),
        (",weight\n0,\n1,\n2,\n", "no line has a number and"),
        (",weight\n0,4\n1,\n2,7\n", "line 3 has no weight"),
        (",weight\n,4\n1,2\n2,7\n", "line 2"),
        ("", "no line is a number"),
    ],
)
def test_a_refusal_names_the_cause(text, cause, tmp_path):
    (tmp_path / "weights").write_text(text, encoding="utf-8")
    with pytest.raises(mc.InvalidInput, match=cause):
        mc.read_weights(tmp_path / "weights", LABELS)


@pytest.mark.parametrize("header", ["", "weight\n"])
def test_a_comma_that_may_be_a_decimal_one_is_settled_as_advised(header, tmp_path):
    (file := tmp_path / "weights").write_text(header + "0,4\n1,2\n2,7\n")
    with pytest.raises(mc.InvalidInput, match="decimal='comma' for the first"):
        mc.read_weights(file, LABELS)
    assert mc.read_weights(file, LABELS, decimal="comma") == [0.4, 1.2, 2.7]
    assert mc.read_weights(file, LABELS, decimal="point") == [4, 2, 7]


def test_parallel_edges_take_their_weights_in_order(tmp_path):
    (file := tmp_path / "weights").write_text("1 2 5\n2 1 6\n2 3 7\n")
    assert mc.read_weights(file, ["1 -- 2", "1 -- 2", "2 -- 3"]) == [5, 6, 7]
    with pytest.raises(mc.InvalidInput, match="is the label of 2 elements"):
        mc.read_weights(file, ["2 -- 3", "1 -- 2", "1 -- 2"])
