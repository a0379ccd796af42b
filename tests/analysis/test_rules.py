import threading
from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner.analysis import compare_rules
from pmu_planner.model import Problem, Rule
from tests.analysis.cases import SURVIVE, problems
from tests.oracle import Oracle, grid_of


@pytest.mark.parametrize("survive", SURVIVE, ids=str)
def test_each_rule_keeps_the_sites_and_the_failures(survive):
    for problem in problems(Rule.DIRECT, survive, 4):
        costs = {row["rule"]: row["cost"] for row in compare_rules(problem).table().records()}
        assert costs == {rule: Oracle(replace(problem, rule=rule)).optimum() for rule in Rule}


def test_a_stop_keeps_the_rules_solved_so_far():
    stop = threading.Event()
    problem = Problem(grid_of(nx.path_graph(6)))
    comparison = compare_rules(problem, progress=lambda _: stop.set(), stop=stop)
    assert list(comparison.plans) == [Rule.POWER_DOMINATION]
    assert "The other rules were not solved" in comparison.summary
