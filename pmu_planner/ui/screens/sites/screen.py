"""The choice between the screen's two views."""

from pmu_planner.ui.screens.findings import choose_view
from pmu_planner.ui.screens.sites import buses, meters
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import heading

_VIEWS = {"Buses": buses.show, "Meters": meters.show}


def show() -> None:
    heading("Sites", "What each site costs, what is there already, and what to observe.")
    _VIEWS[choose_view("sites.view", *_VIEWS)](workspace())
