"""`verify` rejects a table with any false claim, and names it."""

from dataclasses import replace

import pytest

import matroid_client as mc
from tests.support.hints import table
from tests.support.local import KernelOracle

# A triangle 0 1 2 with 3 parallel to 0, a bridge 4, a loop 5 and a parallel pair 6 7.
EDGES = [[0, 1], [1, 2], [2, 0], [0, 1], [2, 3], [3, 3], [3, 4], [3, 4]]
ORACLE = KernelOracle({"family": "graphic", "edges": EDGES})
CIRCUITS = ((2, 0, 1), (3, 0), (5,), (7, 6))
TRUE = replace(
    table(8, [0, 1, 4, 6], CIRCUITS),
    matroid=ORACLE.id,
    loops=(5,),
    coloops=(4,),
    components=((0, 1, 2, 3), (6, 7), (4,), (5,)),
)


def with_circuit(circuit, **changes):
    return {"circuits": tuple(circuit if c[0] == circuit[0] else c for c in CIRCUITS), **changes}


def test_a_true_table_is_valid_for_the_basis_and_the_squares_of_its_circuits():
    verdict = mc.verify(ORACLE, TRUE)
    assert verdict
    assert "a basis of 4 elements" in verdict.reason
    assert verdict.bill.cost == 4 + sum(len(c) + (len(c) - 1) ** 2 for c in CIRCUITS)


def test_a_partial_table_is_not_called_a_basis():
    parts = ((0, 3), (6, 7), (1,), (2,), (4,), (5,))
    partial = {"circuits": CIRCUITS[1:], "undecided": (2,), "coloops": (), "components": parts}
    assert "an independent set" in mc.verify(ORACLE, replace(TRUE, exact=False, **partial)).reason


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (with_circuit((3, 1)), "circuit of element 3 is independent"),
        (with_circuit((3, 0, 1)), "not minimal: it is dependent without element 1"),
        (with_circuit((3, 2, 1)), "holds element 2, which is outside its basis"),
        (with_circuit((3, 0, 0)), "element 0 is 2 times in the circuit of element 3"),
        (with_circuit((3, 99)), "element 99 in the circuit of element 3 is not one of"),
        (
            with_circuit((3,), loops=(3, 5), components=((0, 1, 2), (6, 7), (3,), (4,), (5,))),
            "circuit of element 3 is independent",
        ),
        (
            {
                "elements": (0, 1, 4, 6, 7),
                "labels": ("0", "1", "4", "6", "7"),
                "rank": 5,
                "circuits": CIRCUITS[:3],
                "coloops": (4, 6, 7),
                "components": ((0, 1, 2, 3), (4,), (5,), (6,), (7,)),
            },
            "its basis is dependent",
        ),
        ({"circuits": CIRCUITS[1:]}, "element 2 is outside its basis, and has no circuit"),
        ({"circuits": (*CIRCUITS, (3, 0))}, "element 3 is 2 times"),
        ({"circuits": (*CIRCUITS, ())}, "one of its circuits is empty"),
        ({"circuits": CIRCUITS[1:], "undecided": (2,)}, "claims to be exact"),
        ({"circuits": CIRCUITS[1:], "undecided": (2,), "exact": False}, "calls element 4 a coloop"),
        ({"rank": 5}, "claims rank 5"),
        ({"size": 10**12}, "about 1,000,000,000,000 elements"),
        ({"loops": ()}, "make element 5 a loop"),
        ({"loops": (4, 5)}, "calls element 4 a loop"),
        ({"coloops": ()}, "make element 4 a coloop"),
        ({"coloops": (1, 4)}, "calls element 1 a coloop"),
        ({"components": ((0, 1, 2, 3, 4), (6, 7), (5,))}, "circuits do not join them"),
        ({"components": ((0, 3), (1, 2), (6, 7), (4,), (5,))}, "in different components"),
        ({"components": ((0, 1, 2, 3), (6, 7), (4,))}, "leave some elements out"),
        ({"components": (*TRUE.components, ())}, "one of its components is empty"),
        ({"loops": (5, 99)}, "element 99 in its loops"),
        ({"components": ((0, 1, 2, 3), (6, 7), (4,), (4,))}, "2 times in its components"),
        ({"hint": mc.HintReport(8, 0, 1)}, "proposals held"),
        ({"labels": ("0",)}, "1 label for 4 elements"),
        ({"ground_labels": ()}, "0 labels for 8 elements"),
    ],
)
def test_a_false_claim_is_rejected(change, cause):
    verdict = mc.verify(ORACLE, replace(TRUE, **change))
    assert not verdict
    assert cause in verdict.reason


def test_a_wrong_label_is_rejected():
    oracle = mc.FunctionOracle(2, lambda chosen: len(chosen) < 2, labels=["a", "b"])
    forged = replace(mc.circuits(oracle), ground_labels=("b", "a"))
    assert "calls element 0 (a) 'b'" in mc.verify(oracle, forged).reason
