"""The files in tests/cases, each of which invites a misreading."""

import re
from contextlib import nullcontext
from pathlib import Path

import pytest
from typer.testing import CliRunner

import matroid_client as mc
from matroid_client.cli.app import app
from matroid_client.http import private
from tests.support.local import KernelOracle
from tests.support.reading import advised, notes, reading, refusal, stored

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

SIDES = "intersect --first group={} --second group={}".format
# A command, any advice that it must print and that is then followed, and what it ends up printing.
COMMANDS = {
    "matrix-zero-a.csv": ("assign --minimize", "", "3 pairs, weight 3"),
    "symmetric-halved-a.csv": ("assign --minimize", "", "4 pairs, weight 14"),
    "undirected-sides-a.graphml": ("assign", "", "3 pairs, weight 12"),
    "three-columns-a.csv": ("assign --minimize", "", "3 pairs, weight 12"),
    "id-column-a.csv": ("assign --minimize", "", "4 pairs, weight 72"),
    "numbered-header-a.csv": ("assign --minimize", "", "3 pairs, weight 27"),
    "rectangle-a.csv": ("assign --minimize", "", "4 pairs, weight 52"),
    "capacity-both-a.csv": (
        SIDES("student", "project"),
        "--second capacity-column=capacity",
        "3 elements, weight 16",
    ),
    "name-case-a.csv": (SIDES("worker", "job"), "", "'Ines' / 'ines'. If they mean one thing"),
    "minus-one-a.csv": ("basis --minimize", "--no-link -1", "3 elements, weight 12"),
    "points-a.csv": ("basis --minimize", "--points x,y", "4 elements, weight 16"),
    "two-labels-a.csv": (
        "basis --minimize --format adjacency-matrix",
        "",
        "2 elements, weight 10.9",
    ),
    "tsplib-a.tsp": ("basis --minimize", "", "4 elements, weight 16"),
    "simple-advice-a.csv": (
        "intersect --minimize --second group=target",
        "",
        "--simple drops these, which can change the answer.*weight 10",
    ),
    "r-na.csv": ("basis --minimize", "--skip-incomplete", "2 elements, weight 20"),
    "ref.xlsx": ("basis --minimize", "--skip-incomplete", "2 elements, weight 3"),
    "xw-mixed.xlsx": ("basis", "", "Error: .* never calculated"),
    "r-X.csv": ("basis", "", "2 elements, weight 2"),
    "readr.csv": ("basis", "", "2 elements, weight 2"),
    "bare.multiline_adjlist": ("rank", "", "3 elements.*Rank: 3"),
    "two-way.adjlist": ("rank", "", "4 elements.*Rank: 2"),
    "dup.sif": ("rank", "", "2 elements.*Rank: 1"),
    "rounded-column.csv": ("rank --family linear", "", "it is 2 to within rounding.*Rank: 3"),
}


def answer(content, **options):
    definition = stored(content, **options)
    oracle = KernelOracle(definition)
    best = mc.max_weight_basis(oracle, definition.get("weights"), algorithm="greedy")
    return oracle.size, best.rank, best.weight


def case(name):
    return (CASES / name).read_bytes()


def test_every_case_has_an_answer():
    assert {path.name for path in CASES.iterdir()} == {*ANSWERS, *WEIGHTS, *CAUSES, *COMMANDS}


@pytest.mark.parametrize("name", ANSWERS)
def test_a_case_gives_its_answer_with_or_without_its_name_and_for_any_task(name):
    assert answer(case(name), filename=name) == ANSWERS[name]
    assert stored(case(name)) == stored(case(name), filename=name, weights_optional=True)


@pytest.mark.parametrize("name", ANSWERS)
def test_options_that_a_case_does_not_need_lose_none_of_its_elements(name):
    found = answer(case(name), filename=name, unweighted=True, skip_incomplete=True)
    assert found[:2] == ANSWERS[name][:2]


@pytest.fixture(scope="module")
def run():
    """All that a command prints. It runs in this process, and one private server serves all."""

    def printed(command, *more):
        task, *options = command.split()
        ran = CliRunner().invoke(app, [task, *map(str, more), *options])
        return ran.stderr + ran.stdout + (f"Error: {ran.exception}" if ran.exception else "")

    with mc.private_server() as server, pytest.MonkeyPatch.context() as patch:
        patch.setattr(private, "_running", lambda *arguments: nullcontext(server))
        patch.setattr(mc.MatroidError, "_names_flags", True)
        yield printed


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_gives_the_answer_or_advice_that_leads_to_it(name, run):
    command, advice, expected = COMMANDS[name]
    if advice:
        assert advice in run(command, CASES / name)
    assert re.search(rf"{expected}\b", run(f"{command} {advice}", CASES / name), re.DOTALL)


@pytest.mark.parametrize(
    ("name", "edit", "expected"),
    [
        ("name-case-a.csv", lambda text: text.replace("ines", "Ines"), "2 elements, weight 12"),
        ("rounded-column.csv", lambda text: re.sub(r",[^,\n]*\n", "\n", text), "Rank: 2"),
    ],
)
def test_the_advice_in_a_note_to_change_the_file_works(name, edit, expected, run, tmp_path):
    (tmp_path / name).write_text(edit(case(name).decode()))
    assert expected in run(COMMANDS[name][0], tmp_path / name)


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


def test_weights_in_doubt_stop_only_the_command_that_needs_them(run, tmp_path):
    file, saved = CASES / "formula-all.xlsx", tmp_path / "basis.json"
    assert "Error: " in run("basis", file)
    solved = run("basis", file, "--weights-file", CASES / "w.xlsx", "--output", saved)
    assert "3 elements, weight 13" in solved
    assert "No weights are needed" in solved
    assert "\nValid" in run("verify", file, saved)
