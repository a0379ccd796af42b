"""The lines under the figures of the Plan screen."""

import pytest
from streamlit.testing.v1 import AppTest

from pmu_planner import Plan, Problem
from tests.oracle import grid_of


def screen(plan):
    from pmu_planner.ui.screens.plan.answer import options_line

    options_line(plan.problem, plan)


@pytest.mark.parametrize("bound", [1, 2], ids=["unproved", "proved"])
def test_the_options_are_shown_with_what_was_tested(bound):
    problem = Problem(grid_of([(1, 2), (2, 3)]), pinned=[1], survive=["pmu-loss", "branch-outage"])
    app = AppTest.from_function(screen, args=(Plan.checked(problem, [1, 3], bound),))
    text = app.run(timeout=240).markdown[0].value.replace("\\", "")
    assert "1 pinned · no branch outage tested (2 skipped) · survives a PMU loss (2 tested)" in text
