"""The choice between the screen's views."""

from pmu_planner.ui.screens.sites import buses, meters, wiring
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import choose_view, heading

_VIEWS = {"Buses": buses.show, "Installed PMUs": wiring.show, "Meters": meters.show}


def show() -> None:
    with heading("Sites", "What each site costs, what is there already, and what to observe."):
        view = choose_view("sites.view", *_VIEWS)
    _VIEWS[view](workspace())
