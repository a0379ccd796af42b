"""The LP file, read back by HiGHS's own reader."""

import re
from itertools import pairwise

import networkx as nx
import pytest
from scipy.optimize._highspy._core import HighsModelStatus, _Highs

from pmu_planner import Branch, Bus, Grid, load_grid, solve, solve_problem
from pmu_planner.analysis import verify
from tests.equipment_oracle import failure_problem
from tests.oracle import grid_of


@pytest.fixture
def optimum_of(tmp_path):
    def optimum(text):
        (path := tmp_path / "proof.lp").write_bytes(text.encode("ascii"))
        highs = _Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.readModel(str(path))
        highs.run()
        if highs.getModelStatus() == HighsModelStatus.kInfeasible:
            return None
        assert highs.getModelStatus() == HighsModelStatus.kOptimal
        return round(highs.getObjectiveValue(), 6)

    return optimum


def test_its_optimum_is_the_plans_cost(optimum_of):
    plans = [solve_problem(failure_problem(seed, buses=9)) for seed in range(30)]
    plans.append(solve(load_grid("case57"), "zero-injection", channels=2, pmu_cost=1e9))
    plans.append(solve(grid_of(nx.path_graph(3)), exempt=range(3), forbid=range(3)))
    for found in map(verify, plans):
        assert found.confirmed
        assert optimum_of(found.lp()) == found.cost


def test_no_bus_name_breaks_it(optimum_of):
    names = [
        "End",
        "a\nEnd\n",
        "1e5",
        "x + y >= 3",
        "\\* z",
        "Zürich",
        "Z?rich",
        "北京",
        "上海",
        "n" * 900,
        "n" * 901,
    ]
    ring = map(Branch, names, names[1:] + names[:1])
    grid = Grid("Bad\nSubject To\rtitle", tuple(map(Bus, names)), tuple(ring))
    plan = solve(grid, "direct", channels=1, substation_cost=0.25, survive="branch-outage")
    text = verify(plan).lp()
    assert optimum_of(text) == plan.cost
    assert max(map(len, text.splitlines())) < 255
    assert "pmu_Z_rich " in text


def test_each_row_names_its_fort_and_its_failure():
    plan = solve(grid_of(nx.cycle_graph(4)), "direct", survive="branch-outage")
    lines = verify(plan).lp().splitlines()
    reason = re.compile(r"\\ Fort (\d), after the outage of a circuit (\d) to (\d)")
    named = [(found, row) for line, row in pairwise(lines) if (found := reason.fullmatch(line))]
    assert named
    for found, row in named:
        bus, *ends = map(int, found.groups())
        left = sorted({bus} | {(bus - 1) % 4, (bus + 1) % 4} - set(ends))
        assert row.partition(": ")[2] == "pmu_{} + pmu_{} >= 1".format(*left)
