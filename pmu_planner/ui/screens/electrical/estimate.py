"""The first view: each bus's expected error, what would help it, and the critical readings."""

from functools import partial

import streamlit as st

from pmu_planner.analysis import StateEstimate
from pmu_planner.analysis.estimate import Remedy
from pmu_planner.errors import listing
from pmu_planner.model import Site, SiteStatus
from pmu_planner.plan import Plan
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.electrical import target
from pmu_planner.ui.screens.electrical.recovery import error_scale, gaps, titled
from pmu_planner.ui.screens.findings import close_up, hand_over, show_table
from pmu_planner.ui.session import keep, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import bus_picker, download_table, table
from pmu_planner.verdict import wiring_of
from pmu_planner.wording import bus_title, percent, the_bus

_PICKER = "electrical.bus"
_WORST_LISTED = 50
_POOR = 0.05
"""Buses with a larger error get a halo, since a dot's colour is lost on a large map."""
_CRITICAL = {"kind": "Reading", "bus": "At bus", "to": "Towards bus", "circuit": "Circuit"}


def show(plan: Plan, estimate: StateEstimate, left_out: str | None) -> None:
    target.headline(plan, estimate, left_out)
    map_column, side_column = st.columns([5, 3])
    with side_column, st.container(gap="xsmall"):
        chosen = bus_picker("Bus (or click one on the map)", _PICKER, plan.problem.grid.ids)
        worst_first = (*estimate.undetermined[:1], *(one.bus for one in estimate.ranked[:1]))
        bus = chosen or next(iter(worst_first), None)
        with st.container(gap="xsmall"):
            remedy = None if bus is None else _advise(plan, estimate, bus)
        _list_worst(estimate)
    poor = [name for name, error in estimate.ranked if error > _POOR]
    helper = [remedy.device.bus] if remedy else []
    change = None if left_out else target.last_change(plan)
    with map_column:
        show_network(
            plan.problem,
            key="electrical",
            pmus=estimate.devices,
            scale=error_scale("Expected error", estimate.errors),
            overlays=[
                *gaps(estimate.undetermined, estimate.unsupplied, left_out),
                Buses(f"Over {percent(_POOR)}", poor, "red"),
                Buses("Over the target", estimate.over_target, "red", "ring"),
                Buses("Best new PMU", helper, "green", "diamond"),
            ],
            added=change.added if change and not change.is_large else (),
            removed=change.removed if change and not change.is_large else (),
            focus=close_up([chosen, *helper] if chosen else ()),
            selected=bus,
            on_select=partial(keep, _PICKER),
        )
    _list_critical(estimate, left_out)


def _advise(plan: Plan, estimate: StateEstimate, bus: str) -> Remedy | None:
    if bus in estimate.unsupplied:
        st.markdown(f"No running generator supplies {plain(the_bus(bus))}: it has no voltage.")
        return None
    # In a tuple, since `background` gives None while it works.
    found = background(
        "remedy",
        (estimate.problem, estimate.devices, bus),
        lambda _: (estimate.best_new_pmu(bus),),
        label="Looking for the best new PMU",
    )
    if found is None:
        return None
    if (remedy := found[0]) is None:
        error = estimate.errors.get(bus)
        state = "is not determined" if error is None else f"has an error of {percent(error)}"
        st.markdown(
            f"{plain(bus_title(bus))} {state}, and no single new PMU at an allowed site "
            "would help it."
        )
        return None
    site, text = remedy.device.bus, str(remedy)
    if remedy.device.circuits is not None:
        text += f" It would read: {listing(wiring_of(plan.problem.grid, remedy.device))}."
    st.markdown(plain(text))
    # A pin asks for one PMU at a bus, and would add nothing where the plan has one.
    if site not in plan.pmus:
        st.button(
            f"Pin a PMU at {plain(the_bus(site))}",
            icon=":material/push_pin:",
            on_click=_pin,
            args=(estimate, site),
            help="The plan is solved again with this pin, so other PMUs may move or be removed.",
        )
    return remedy


@guarded
def _pin(estimate: StateEstimate, site: str) -> None:
    work = workspace()
    target.before_change(estimate)
    work.change(work.problem.with_sites({site: Site(status=SiteStatus.PINNED)}))


def _list_worst(estimate: StateEstimate) -> None:
    rows = [(bus, "not determined") for bus in estimate.undetermined]
    rows += [(bus, percent(error)) for bus, error in estimate.ranked[:_WORST_LISTED]]
    columns = {"Worst buses": [row[0] for row in rows], "Expected error": [row[1] for row in rows]}
    table(columns, height=250 if len(rows) > 6 else "auto")
    download_table("Expected errors (CSV)", "expected-errors.csv", estimate.table)


def _list_critical(estimate: StateEstimate, left_out: str | None) -> None:
    result = estimate.critical_table()
    st.subheader(result.title, anchor=False)
    st.markdown(plain(result.note))
    if result.rows:
        show_table(result, _CRITICAL, height=285 if len(result.rows) > 7 else "auto")
    hand_over(titled(result, left_out), "critical-readings", "Critical readings (CSV)")
