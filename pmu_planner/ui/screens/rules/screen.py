"""The choice between the screen's three views."""

from pmu_planner.ui.screens.rules import inference, siting, study_area
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import choose_view, heading

_VIEWS = {"Inference": inference.show, "Study area": study_area.show, "Siting rules": siting.show}


def show() -> None:
    with heading("Rules", "What may be inferred, which buses count, and what must be equipped?"):
        view = choose_view("rules.view", *_VIEWS)
    _VIEWS[view](workspace())
