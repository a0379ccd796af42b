"""The Reasons screen leads with the failure that a PMU is bought for, and draws it."""

import networkx as nx
from playwright.sync_api import expect

from pmu_planner import Study, save_study, solve
from tests.browser.test_questions import overlaid
from tests.oracle import grid_of


def test_the_contingency_that_needs_a_pmu_is_told_and_drawn(dashboard, tmp_path):
    ring = grid_of(nx.cycle_graph(4))
    plan = solve(ring, pin=[2], forbid=[1, 3], contingencies={"Clock *2*": [("pmu", 2)]})
    save_study(Study(plan.problem, plan), tmp_path / "study.json")
    dashboard.open("grid").upload(tmp_path / "study.json")
    dashboard.go("Reasons")
    reason = "Without it, the contingency 'Clock *2*' leaves buses 0, 1, 2 and 3 unobserved."
    expect(dashboard.page.get_by_text(reason)).to_be_visible()
    assert overlaid(dashboard, "PMU lost", ring.ids) == {"2"}
    assert overlaid(dashboard, "Unobserved after this failure", ring.ids) == set(ring.ids)
    expect(dashboard.page.get_by_test_id("stMetric")).to_have_count(0)
