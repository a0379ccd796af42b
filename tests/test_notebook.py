"""What a notebook shows, and the example notebook."""

import ast
import json
import re
import subprocess
import sys
from base64 import b64decode
from dataclasses import replace
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest

import pmu_planner as pp
from pmu_planner import analysis
from pmu_planner.display import Result
from tests.oracle import grid_of

ROOT = Path(__file__).parents[1]
MARKUP = '<b class="x">$a$ & b</b>'


@pytest.fixture(scope="module")
def plan():
    prices = {"pmu_cost": 15_000, "substation_cost": 40_000}
    return pp.solve(pp.load_grid("case14"), "zero-injection", **prices, survive="pmu-loss")


def text_of(value):
    return unescape(re.sub(r"<[^>]*>", " ", value._repr_html_()))


def pictures(value):
    found = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', value._repr_html_())
    return [ElementTree.fromstring(b64decode(data)) for data in found]


def test_the_example_runs_and_every_cell_shows_something(tmp_path, monkeypatch):
    notebook = json.loads((ROOT / "docs" / "guide" / "notebook.ipynb").read_text(encoding="utf-8"))
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            assert cell["outputs"] == []
            *statements, last = map(ast.unparse, ast.parse("".join(cell["source"])).body)
            exec("\n".join(statements), names)
            assert eval(last, names)._repr_html_()
    assert names["order"]["cost"].sum() == names["plan"].cost > names["base"].cost
    assert len(pp.load_study("ieee30-study.json", prove_seconds=0).variants) == 2


def test_a_plan_shows_its_answer_and_its_map(plan):
    text = text_of(plan)
    assert f"{plan.count} PMUs, {plan.cost:,}" in text
    assert "Proved optimal" in text
    assert "the loss of any one PMU" in text
    whole, *legend = pictures(plan)
    assert set(plan.pmus) <= set(re.findall(r"\d+", " ".join(whole.itertext())))
    assert legend
    assert repr(plan).startswith(f"<Plan: optimal, cost {plan.cost:,}, {plan.count} PMUs at buses ")


def test_a_cell_has_nothing_that_could_reach_the_rest_of_its_page(plan):
    for value in (plan, pp.Study(plan.problem, plan), analysis.expected_errors(plan)):
        html = value._repr_html_()
        assert not re.search(r"<(style|script|link|svg)| id=", html)
        assert set(re.findall(r' class="([^"]*)"', html)) == {"tex2jax_ignore mathjax_ignore"}


def test_names_stay_text():
    grid = pp.Grid(
        MARKUP, [pp.Bus(MARKUP, MARKUP), pp.Bus("2")], [pp.Branch(MARKUP, "2")], [MARKUP]
    )
    plan = pp.solve(grid, pin=[MARKUP])
    study = pp.Study(plan.problem, plan).with_variant(MARKUP)
    for value in (grid, plan.problem, plan, plan.table(), plan.observation, study, *study.variants):
        assert "<b " not in value._repr_html_()
        assert MARKUP in text_of(value)
    assert pictures(plan)


def test_a_plan_made_by_hand_is_checked_before_it_is_shown(plan):
    broken = replace(plan, pmus=plan.pmus[:1])
    assert repr(broken).startswith("<Plan: not checked, ")
    for value in (broken, pp.Study(plan.problem, broken), pp.Variant("Mine", broken)):
        assert "fails the check" in text_of(value)
        assert "optimal" not in text_of(value)
    with pytest.raises(pp.InputError, match="fails the check"):
        broken.frame()


def test_the_answer_that_no_plan_exists_shows_why(plan):
    grid = plan.problem.grid
    refusal = pp.solve(grid, "direct", forbid=[7, 8])
    assert str(refusal.conflict) in text_of(refusal)
    assert str(refusal.conflict) in repr(refusal)
    assert analysis.remedies(refusal).found[0].text in text_of(analysis.remedies(refusal))
    assert refusal.frame().empty


def test_a_large_grid_makes_small_cells():
    grid = grid_of(nx.path_graph(6_000))
    problem = pp.Problem(grid, "direct", pinned=grid.ids[1::3], exempt=grid.ids[::7])
    plan = pp.Plan.checked(problem, problem.pinned)
    study, failures = pp.Study(problem, plan), analysis.single_failures(plan)
    for value in (grid, problem, plan, study, plan.observation, plan.table(), failures):
        assert len(repr(value)) < 350
        assert len(value._repr_html_()) < 5_000
    assert "A map of 6,000 buses is too large" in text_of(plan)
    assert f"The first 10 of {len(failures.frame()):,} rows" in text_of(failures)


def test_every_result_with_a_summary_shows_it():
    kinds = [getattr(analysis, name) for name in analysis.__all__]
    results = [kind for kind in kinds if hasattr(kind, "summary")]
    assert len(results) > 12
    for kind in results:
        assert issubclass(kind, Result), kind
        assert kind.__repr__ is Result.__repr__, kind


def test_a_problem_names_only_the_options_that_are_set(plan):
    options = "rule=zero-injection, survive=[pmu-loss], pmu_cost=15000, substation_cost=40000"
    assert repr(plan.problem) == f"<Problem: IEEE 14, {options}>"


def test_the_tables_of_a_plan_are_frames(plan):
    assert tuple(plan.frame()["bus"]) == plan.pmus
    assert plan.frame("equipment")["cost"].sum() == plan.cost
    assert plan.frame("order")["cost"].sum() == plan.cost
    assert len(plan.frame("wiring")) == plan.frame("equipment")["channels"].sum()
    assert plan.frame("buses")["observed"].all()
    assert tuple(plan.frame("sites")["bus"]) == plan.problem.grid.ids
    with pytest.raises(pp.InputError, match="no table 'prices': use placement, equipment, "):
        plan.frame("prices")


@pytest.mark.slow
def test_importing_the_package_loads_nothing_for_notebooks():
    code = "import sys, pmu_planner; print(*{'pandas', 'IPython'} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert (run.returncode, run.stdout.strip()) == (0, "")
