import numpy as np
import proxflow as pf
import pytest


def test_info(four_agents):
    facts = pf.info(four_agents)
    assert (facts.agents, facts.edges, facts.dimension, facts.modulus) == (4, 3, 2, 2)
    assert facts.lambda_max == pytest.approx(2 + np.sqrt(2))
    assert facts.theorem_applies and facts.linear_solver in pf.linear_solvers()
    assert not pf.info(four_agents.replace(gamma=0.9, unchecked=True)).gamma_in_range


def test_the_lists():
    assert {"auto", "bdf", "stock-klu"} <= pf.methods().keys()
    assert "rendezvous" in pf.builtin_problems()
    assert "path:N" in pf.generators()


def test_record_and_check(four_agents, tmp_path):
    reference, rough = tmp_path / "reference.csv", tmp_path / "rough.csv"
    assert 0 < pf.record(four_agents, reference, 2, samples=5) < 1e-9
    report = pf.check(four_agents, reference)
    assert report.passed and report.rows == 5

    solution = pf.solve(four_agents, 2, samples=5, method="euler", step=0.01)
    solution.save(rough)
    assert np.array_equal(np.loadtxt(rough, delimiter=",", skiprows=1)[:, 1:], solution.y.T)
    assert pf.check(four_agents, reference, trajectory=rough, max_error=0.1).passed
    with pytest.raises(pf.CheckError) as caught:
        pf.check(four_agents, reference, trajectory=rough)
    report = caught.value.report
    assert report.component in str(caught.value)
    assert report.error == abs(report.value - report.expected) > report.max_error
    with pytest.raises(pf.InputError):
        pf.check(four_agents.replace(alpha=0.1), reference)


def test_bench(four_agents, tmp_path, monkeypatch):
    report = pf.bench(four_agents, methods=["adams", "bdf"], tols=[1e-4, 1e-7], t_end=3, repeats=1)
    rows = [row for row in report.tables[0]["rows"] if row["kinks"] == "locate"]
    assert [row["method"] for row in rows] == ["adams", "adams", "bdf", "bdf"]
    assert rows[1]["error"] < rows[0]["error"]
    assert "adams" in repr(report) and "tabular" in report.text("latex")
    monkeypatch.setenv("PATH", "")
    with pytest.warns(pf.ProxflowWarning, match="gnuplot"):
        report.save(tmp_path / "out")
    assert (tmp_path / "out" / "report.html").is_file()
    with pytest.raises(pf.InputError, match="no use for sizes"):
        pf.bench(four_agents, sizes=[3])


@pytest.mark.parametrize(
    "keywords",
    [
        {"suite": "algorithms", "algorithms": ["nids"], "accuracies": [1e-2]},
        {"suite": "parameters", "tols": [1e-4], "until": 1e-2},
        {"suite": "growth", "families": ["path"], "sizes": [6, 8], "until": 1e-3},
    ],
)
def test_the_other_suites(keywords):
    report = pf.bench("rendezvous" if "sizes" in keywords else "four-agents", **keywords)
    assert keywords["suite"] in [table["kind"] for table in report.tables]


def test_the_plot_shows_the_solution(tmp_path):
    graph = pf.Graph.from_edges([("_a", r"$\b$")])
    problem = pf.Problem(graph, pf.Quadratic(center=[1, 2]), x0=[[0, 0], [3, 3]], name=r"$\c$")
    solution = pf.solve(problem, until=1e-4)
    first, errors = solution.plot(tmp_path / "run.svg", coordinates=[1]).axes
    assert (tmp_path / "run.svg").stat().st_size > 0
    assert np.array_equal(first.lines[1].get_ydata(), solution.x[:, 1, 1])
    assert first.lines[2].get_ydata()[0] == pytest.approx(2)
    assert first.get_legend().get_texts()[0].get_text() == "_a"
    assert (errors.get_xscale(), errors.get_yscale()) == ("log", "log")
    assert errors.lines[0].get_ydata()[-1] == solution.distance
    with pytest.raises(pf.InputError, match="coordinate"):
        solution.plot(coordinates=[2])
