"""The matroids of the textbooks."""

import json
from itertools import combinations
from math import comb
from pathlib import Path

import pytest

import matroid_client as mc
from matroid_server.errors import InputError
from matroid_server.matroids import parse_definition
from matroid_server.matroids.families.named import TEXTBOOK
from tests.server.matroids import sagemath_catalog
from tests.server.matroids.test_families import batch_of

SAGEMATH = json.loads(sagemath_catalog.FILE.read_text())


def named(name):
    return parse_definition({"family": "named", "name": name})


def bases(name):
    matroid = named(name).build()
    rank = matroid.size - matroid.nullity(range(matroid.size))
    candidates = list(combinations(range(matroid.size), rank))
    answers = matroid.answer(batch_of([([], candidates)]))
    return [candidate for candidate, yes in zip(candidates, answers, strict=True) if yes]


@pytest.mark.parametrize("name", TEXTBOOK)
def test_the_bases_are_those_in_sagemath(name):
    assert sagemath_catalog.summary(named(name).size, bases(name)) == SAGEMATH[name]


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("fano", comb(7, 3) - 7),  # every triple but its lines
        ("non-fano", comb(7, 3) - 6),
        ("pappus", comb(9, 3) - 9),
        ("non-pappus", comb(9, 3) - 8),
        ("non-desargues", comb(10, 3) - 9),
        ("pg23", 13 * 12 * 9 // 6),  # a point, another, and one off their line
        ("vamos", comb(8, 4) - 5),
        ("k5", 5**3),  # Cayley's formula
        ("k33-dual", 3**2 * 3**2),
        ("r10", 162),
    ],
)
def test_the_number_of_bases_is_the_known_one(name, count):
    assert len(bases(name)) == count


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("NonFano", "non-fano"),
        ("non_fano", "non-fano"),
        ("F7", "fano"),
        ("F_7-", "non-fano"),
        ("F7*", "fano-dual"),
        ("Vámos", "vamos"),
        ("AG(3, 2)", "ag32"),
        ("AG(3,2)'", "ag32-prime"),
        ("M*(K5)", "k5-dual"),
        ("U_{2,4}", "u24"),
    ],
)
def test_other_spellings_have_the_same_stored_form(spelling, name):
    assert named(spelling).canonical() == f'{{"family":"named","name":"{name}"}}'.encode()


@pytest.mark.parametrize("name", ["fanno", "fano-", "R10+", "P8=", "F7⁻", "vamos*", ""])
def test_an_unknown_name_is_refused_with_the_known_ones(name):
    with pytest.raises(InputError, match=r"unknown name .*; expected one of: u24, .* vamos"):
        named(name)


@pytest.mark.parametrize("name", [7, None, ["fano"]])
def test_a_name_must_be_text(name):
    with pytest.raises(InputError, match='name must be text, such as "fano"'):
        named(name)


def test_the_manual_lists_every_name():
    page = (Path(__file__).parents[3] / "docs" / "matroids.md").read_text()
    assert [name for name in TEXTBOOK if f"`{name}`" not in page] == []


def test_a_named_matroid_is_hosted_and_solved(remote):
    definition = {"family": "named", "name": "Fano", "weights": [7, 6, 1, 2, 3, 5, 0]}
    oracle = remote.host(definition, "fano")
    # The third heaviest, f, lies on the line through a and b.
    assert sorted(mc.max_weight_basis(oracle).labels) == ["a", "b", "e"]
