"""The circuits that each installed PMU reads, and the warning where that is only assumed."""

import streamlit as st

from pmu_planner.model import Device, Grid, Problem
from pmu_planner.model.installed import (
    Wiring,
    likely_wiring,
    overrated,
    overrated_sentence,
    with_wiring,
)
from pmu_planner.ui.entries import Entries
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.screens.news import news_line
from pmu_planner.ui.session import kept
from pmu_planner.ui.widgets import caution, table
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import circuit_label, wiring_of
from pmu_planner.wording import amount, counted

_MOST_NAMED = 4
"""So that the warning fits on one line."""


def warn(work: Workspace) -> None:
    """Say so if an installed PMU is taken to read more circuits than a new one could."""
    problem = work.problem
    if not (pmus := overrated(problem)):
        return
    with caution("overrated", overrated_sentence(problem, _MOST_NAMED)):
        st.button(
            f"Limit to {counted(problem.channels or 1, 'circuit')}",
            on_click=_limit,
            args=(work,),
        )
        st.button("That is correct", on_click=_wire, args=(work, pmus))


def warning_height(problem: Problem) -> int:
    """The pixels that `warn` takes from what stands below it."""
    return 36 if overrated(problem) else 0


def show(work: Workspace) -> None:
    news_line(work)
    warn(work)
    problem, grid = work.problem, work.grid
    if not (devices := problem.devices(problem.installed)):
        st.info(
            "No PMU is installed. To enter one, set the Status of its bus under Buses. On the Plan "
            "screen, you can also use Type lists, or choose Installed on the map."
        )
        return
    listed, side = st.columns([6, 4], gap="medium")
    with listed:
        table(
            {
                "Bus": [device.bus for device in devices],
                "Substation": [
                    problem.substation_title(problem.substation_of(one.bus)) for one in devices
                ],
                "Circuits read": [_extent(problem, device) for device in devices],
                "To buses": [", ".join(wiring_of(grid, device)) for device in devices],
            }
        )
    with side:
        by_bus = {device.bus: device for device in devices}
        bus = kept(st.selectbox, "wiring.bus", devices[0].bus, "PMU at bus", options=list(by_bus))
        _form(work, by_bus[bus])


def _extent(problem: Problem, device: Device) -> str:
    there = len(problem.grid.branches_at[problem.grid.index(device.bus)])
    if device.circuits is None:
        return f"All {there}, assumed"
    return f"{len(device.circuits)} of {there}"


def _form(work: Workspace, device: Device) -> None:
    grid, bus, entries = work.grid, device.bus, Entries.of("wiring")
    wired = list(device.wired(grid))
    with st.form("wiring"):
        st.multiselect(
            "It reads the circuits to",
            grid.branches_at[grid.index(bus)],
            wired,
            format_func=lambda branch: _circuit_title(grid, bus, branch),
            key=entries.key("circuits", wired, (bus, grid.title)),
        )
        st.form_submit_button(
            "Apply", on_click=lambda: _wire(work, {bus: entries["circuits"]}), type="primary"
        )


def _circuit_title(grid: Grid, bus: str, branch: int) -> str:
    far = grid.buses[sum(grid.ends[branch]) - grid.index(bus)]
    name = far.name if far.name != far.id else ""
    words = circuit_label(grid, bus, branch), name, f"{amount(far.kv)} kV" if far.kv else ""
    return " · ".join(filter(None, words))


def _limit(work: Workspace) -> None:
    _wire(work, likely_wiring(work.problem))
    st.toast("The circuits are a guess. Check them under Sites, Installed PMUs.", duration="long")


@guarded
def _wire(work: Workspace, wiring: Wiring) -> None:
    work.change(with_wiring(work.problem, wiring))
