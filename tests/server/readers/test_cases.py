"""The files in tests/cases, each of which invites a misreading."""

from pathlib import Path

import pytest

import matroid_client as mc
from tests.support.local import KernelOracle
from tests.support.reading import advised, notes, reading, refusal, stored
from tests.support.servers import matroid

CASES = Path(__file__).parents[2] / "cases"

# The number of elements, the rank, and the weight of a heaviest basis.
ANSWERS = {
    "D.mtx": (4, 3, 13),
    "acct.csv": (4, 3, 13),
    "adj-names.csv": (4, 3, 13),
    "arrow.txt": (4, 4, 4),
    "comma.edgelist": (4, 3, 13),
    "count-header-unw.txt": (5, 3, 3),
    "cycle.adjlist": (8, 4, 4),
    "cyto-suid.graphml": (4, 3, 3),
    "footer-unw.csv": (2, 2, 2),
    "four-edges.csv": (4, 3, 3),
    "grid.edgelist": (7, 5, 5),
    "hashtags.txt": (4, 3, 13),
    "md-unw.txt": (4, 3, 3),
    "merged-group.xlsx": (3, 2, 16),
    "nodelink.json": (4, 3, 13),
    "nodes-edges.xlsx": (4, 3, 13),
    "pandas-012.csv": (4, 3, 13),
    "path.sif": (4, 4, 4),
    "r-index.csv": (4, 3, 3),
    "r-table-unw.txt": (4, 3, 3),
    "relprefix.net": (4, 3, 13),
    "swiss.csv": (4, 3, 13001.5),
    "total-jobs.csv": (3, 2, 11),
    "tuples.txt": (3, 2, 2),
    "w-first.csv": (4, 3, 13),
}
WEIGHTS = {
    "w-pandas2.csv": [4, 2, 1, 7],
    "w-pct.csv": [0.04, 0.02, 0.01, 0.07],
    "w.xlsx": [4, 2, 1, 7],
    "w.csv.gz": [4, 2, 1, 7],
    "w-fromto.csv": [4, 2, 1, 7],
}
CAUSES = {
    "dyn.gexf": "several values for one edge, as when they change over time",
    "e.tar.gz": "a tar archive; unpack it",
    "formula-all.xlsx": "column 'cost': '=4*1' is a formula with no saved value",
    "g.lgl": "LGL format, which is not read",
    "g.tgf": "(TGF), which is not read",
    "hours.csv": "'09:00' is not a slot or a date",
    "months.csv": "'Jan' is not a slot or a date",
    "plain.dot": "DOT language, which is not read",
    "two-word.txt": "the rows have 2 or 3 cells",
    "twographs.graphml": "holds 2 graphs",
    "words-in-dates.csv": "'ongoing' is not a date",
}


def answer(content, **options):
    definition = stored(content, **options)
    oracle = KernelOracle(definition)
    best = mc.max_weight_basis(oracle, definition.get("weights"), algorithm="greedy")
    return oracle.size, best.rank, best.weight


def case(name):
    return (CASES / name).read_bytes()


def test_every_case_has_an_answer():
    assert {path.name for path in CASES.iterdir()} == {*ANSWERS, *WEIGHTS, *CAUSES}


@pytest.mark.parametrize("name", ANSWERS)
def test_a_case_gives_its_answer_with_or_without_its_name_and_for_any_task(name):
    assert answer(case(name), filename=name) == ANSWERS[name]
    assert stored(case(name)) == stored(case(name), filename=name, weights_optional=True)


@pytest.mark.parametrize("name", ANSWERS)
def test_options_that_a_case_does_not_need_lose_none_of_its_elements(name):
    found = answer(case(name), filename=name, unweighted=True, skip_incomplete=True)
    assert found[:2] == ANSWERS[name][:2]


@pytest.mark.parametrize("name", WEIGHTS)
def test_a_weights_file_gives_its_weights(name):
    labels = reading(case("four-edges.csv")).definition.labels
    assert mc.read_weights(CASES / name, labels) == WEIGHTS[name]


@pytest.mark.parametrize("name", CAUSES)
@pytest.mark.parametrize("named", [True, False])
def test_a_refusal_names_the_cause(name, named):
    assert CAUSES[name] in refusal(case(name), filename=name if named else None)


@pytest.mark.parametrize("name", sorted(set(CAUSES) - {"words-in-dates.csv"}))
def test_no_option_that_a_user_might_try_gets_a_wrong_answer(name):
    assert CAUSES[name] in refusal(case(name), skip_incomplete=True)
    if name in ("dyn.gexf", "formula-all.xlsx"):
        assert answer(case(name), weights_optional=True) == (4, 3, 3)
    else:
        assert CAUSES[name] in refusal(case(name), weights_optional=True, unweighted=True)


def test_the_advice_to_skip_an_unreadable_date_works():
    content = case("words-in-dates.csv")
    options = advised(refusal(content), "--skip-incomplete")
    assert answer(content, **options) == (2, 2, 2)
    assert "Left out 1 incomplete row: row 3" in notes(content, **options)


@pytest.mark.parametrize(
    ("name", "advice", "follow", "expected"),
    [
        ("plain.dot", "keep only its lines such as", lambda t: t[t.index("a") + 5 : -2], (4, 3, 3)),
        ("g.tgf", "save the lines below the #", lambda t: t.partition("#")[2], (4, 3, 3)),
        (
            "two-word.txt",
            "put quotes around any name that holds a space",
            lambda t: t.replace("New York", '"New York"').replace("New Haven", '"New Haven"'),
            (3, 3, 3),
        ),
        ("hours.csv", "write slots as whole numbers", lambda t: t.replace(":00", ""), (2, 2, 2)),
        (
            "months.csv",
            "write slots as whole numbers",
            lambda t: t.replace("Jan", "1").replace("Mar", "3"),
            (3, 3, 7),
        ),
    ],
)
def test_the_advice_to_change_a_file_works(name, advice, follow, expected):
    assert advice in refusal(case(name), filename=name)
    assert answer(follow(case(name).decode())) == expected


def test_weights_in_doubt_stop_only_the_command_that_needs_them(tmp_path):
    file, saved = CASES / "formula-all.xlsx", tmp_path / "basis.json"
    assert matroid("basis", file).returncode == 2
    solved = matroid("basis", file, "--weights-file", CASES / "w.xlsx", "--output", saved)
    assert "3 elements, weight 13" in solved.stdout
    assert "No weights are needed" in solved.stderr
    assert matroid("verify", file, saved).stdout.startswith("Valid")
