"""The choice between the screen's three views."""

from pmu_planner.ui.screens.findings import choose_view
from pmu_planner.ui.screens.rules import inference, siting, study_area
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import heading

_VIEWS = {"Inference": inference.show, "Study area": study_area.show, "Siting rules": siting.show}


def show() -> None:
    heading("Rules", "What may be inferred, which buses count, and what must be equipped anyway?")
    _VIEWS[choose_view("rules.view", *_VIEWS)](workspace())
