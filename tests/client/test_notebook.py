"""Results as DataFrames and in a notebook, which is run by a real kernel."""

import pickle
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import matroid_client as mc

EXAMPLES = Path(__file__).parents[2] / "examples"
LABELS = ["<b>a</b>", "$b$", "007", "d"]

SLOW_RUN = """
import time
def slowly(chosen):
    time.sleep(0.3)
    return len(chosen) <= 2
mc.rank(mc.FunctionOracle(5, slowly), algorithm="greedy").rank
"""


def two_of_four():
    return mc.FunctionOracle(
        4, lambda chosen: len(chosen) <= 2, labels=LABELS, weights=[4, 3, 2, 1]
    )


@pytest.mark.parametrize(
    ("task", "columns", "rows"),
    [
        (mc.max_weight_basis, "element label weight", 2),
        (mc.rank, "element label", 2),
        (mc.partition, "element label part", 4),
        (mc.pack, "element label basis", 4),
        (mc.circuits, "element label role component circuit", 4),
        (lambda oracle: mc.intersect(oracle, two_of_four()), "element label weight", 2),
    ],
)
def test_a_result_gives_its_rows_without_its_oracle(task, columns, rows):
    result = pickle.loads(pickle.dumps(task(two_of_four())))
    frame = result.to_frame()
    assert (list(frame), len(frame)) == (columns.split(), rows)
    assert list(frame["label"]) == [LABELS[element] for element in frame["element"]]
    assert mc.from_json(mc.to_json(result)).to_frame(two_of_four()).equals(frame)


def test_a_loaded_result_lacks_what_only_the_oracle_knows():
    loaded = mc.from_json(mc.to_json(mc.max_weight_basis(two_of_four())))
    assert loaded.to_frame().to_dict("list") == {"element": [0, 1], "label": LABELS[:2]}
    assert "BasisResult(" in loaded._repr_html_()


def test_other_results_have_frames_and_tables_too():
    oracle = two_of_four()
    others = (
        mc.verify(oracle, mc.rank(oracle)),
        mc.audit(mc.FunctionOracle(2, lambda chosen: len(chosen) != 1)),
        mc.compare(oracle),
    )
    for result in (*others, mc.select(oracle, [1, 2, 3, 4])):
        assert f"<th>{result.to_frame().columns[0]}</th>" in result._repr_html_()


def test_a_table_is_small_and_its_labels_stay_text():
    page = mc.max_weight_basis(two_of_four())._repr_html_()
    assert "<td>&lt;b&gt;a&lt;/b&gt;</td>" in page
    assert "Maximum-weight basis: 2 elements, weight 7" in page
    long = mc.rank(mc.FunctionOracle(300, lambda _: True))._repr_html_()
    assert (long.count("<tr>"), "290 more" in long) == (11, True)


def test_only_a_frame_needs_pandas():
    program = """
import sys, matroid_client as mc
mc.rank(mc.FunctionOracle(2, lambda _: True))._repr_html_()
print({"pandas", "IPython", "matplotlib", "networkx"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_the_example_notebook_runs_and_a_slow_run_shows_a_bar():
    notebook = nbformat.read(str(EXAMPLES / "tour.ipynb"), 4)
    notebook.cells.append(nbformat.v4.new_code_cell(SLOW_RUN))
    bars = []

    class Watching(NotebookClient):
        def process_message(self, message, cell, cell_index):
            if cell is notebook.cells[-1]:
                bars.append(message["content"].get("data", {}).get("text/html"))
            return super().process_message(message, cell, cell_index)

    Watching(notebook, timeout=300, resources={"metadata": {"path": str(EXAMPLES)}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert any("5 pairs, weight 34" in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) == 3
    *drawn, last = (bar for bar in bars if bar is not None)
    assert (drawn[-1].startswith("<progress"), last) == (True, "")
