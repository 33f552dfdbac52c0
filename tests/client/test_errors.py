"""Errors name keywords in Python, and flags on the command line."""

import pytest

import matroid_client as mc


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("give --header yes if so, or --header no", "give header='yes' if so, or header='no'"),
        ("give --source and --target for edges", "give source=... and target=... for edges"),
        ("such as --source from --target to, which", "such as source='from' target='to', which"),
        ("such as --source a --target b", "such as source='a' target='b'"),
        ("--skip-incomplete leaves them out", "skip_incomplete=True leaves them out"),
        ("give --footer 2 (see --weight-column).", "give footer=2 (see weight_column=...)."),
        ("give --points lat=2,lon=3.", "give points='lat=2,lon=3'."),
        ("--format adjacency-matrix.", "format='adjacency-matrix'."),
        ("--sheet 'a --simple': no", "sheet='a --simple': no"),
        ("the row's label '--simple' and a -- b", "the row's label '--simple' and a -- b"),
        ("it was started with --no-auth", "it was started with --no-auth"),
    ],
)
def test_a_flag_is_shown_as_its_keyword(written, shown):
    assert str(mc.InvalidInput(written)) == str(mc.OracleRefused(written, 422)) == shown


def test_the_advice_of_a_servers_refusal_can_be_followed_in_python(remote, tmp_path):
    (file := tmp_path / "gaps.csv").write_text("from,to,weight\na,b,1\nb,c,\nc,d,2\n")
    with pytest.raises(mc.MatroidError, match="skip_incomplete=True") as refusal:
        remote.host(file, "gaps")
    assert "--" not in str(refusal.value)
    assert remote.host(file, "gaps", skip_incomplete=True).size == 2
