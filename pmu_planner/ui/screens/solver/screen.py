"""The choice between the screen's three views."""

from pmu_planner.ui.screens.solver import comparison, relaxation, rounds
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import choose_view, heading

_VIEWS = {
    "Rounds": rounds.show,
    "Compare methods": comparison.show,
    "Linear relaxation": relaxation.show,
}


def show() -> None:
    with heading("Solver", "How is a plan proved, and how do the methods compare?"):
        view = choose_view("solver.view", *_VIEWS)
    _VIEWS[view](workspace())
