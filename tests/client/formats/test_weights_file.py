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
        ("1,234\n2\n3\n", "--weights-decimal"),
        ("label,weight\nZoë,1\na -- b,2\n", "no line gives a weight to '=1"),
        ("label,weight\nZoë,1\nZoë,2\n", "already has a weight"),
        ("", "no line is a number"),
    ],
)
def test_a_refusal_names_the_cause(text, cause, tmp_path):
    (tmp_path / "weights").write_text(text, encoding="utf-8")
    with pytest.raises(mc.InvalidInput, match=cause):
        mc.read_weights(tmp_path / "weights", LABELS)
