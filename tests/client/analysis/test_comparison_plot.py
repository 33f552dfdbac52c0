"""The picture of a comparison."""

import pytest
from matplotlib.figure import Figure

import matroid_client as mc
from tests.support.local import KernelOracle


@pytest.mark.parametrize(("size", "budget"), [(60, None), (60, 1000), (0, None)])
def test_each_run_is_a_point_at_its_requests_and_bill(size, budget, tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    oracle = KernelOracle({"family": "uniform", "size": size, "rank": size // 2})
    comparison = mc.compare(oracle, task="rank", budget=budget)
    mc.plot_comparison(comparison, tmp_path / "plot.svg")
    [trade] = [axes for axes in figures[0].axes if axes.get_xlabel() == "Requests"]
    assert {line.get_label(): tuple(line.get_xydata()[0]) for line in trade.lines} == {
        run.title: (run.bill.requests or 1, run.bill.cost or 1) for run in comparison.runs
    }
