"""Lists of buses, typed in place of clicks on the map."""

from dataclasses import replace

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.placement import read_placement
from pmu_planner.formats.tables.sites import parse_buses
from pmu_planner.model import Problem, Site, SiteStatus
from pmu_planner.ui.entries import Entries
from pmu_planner.ui.guard import guarded, show_error
from pmu_planner.ui.text import typed_list
from pmu_planner.ui.widgets import take_file
from pmu_planner.ui.workspace import Workspace

_LISTS = {"pinned": "Pinned buses", "forbidden": "Forbidden buses", "installed": "Installed PMUs"}


def show(work: Workspace) -> None:
    problem, entries = work.problem, Entries.of("lists")
    with st.form("lists.form", border=False, width=360):
        example = f"For example {typed_list(problem.grid.ids[:2])}"
        for group, label in _LISTS.items():
            buses = typed_list(problem.grid.in_order(getattr(problem, group)))
            key = entries.key(group, buses, problem.grid.ids)
            st.text_input(label, buses, key=key, placeholder=example, autocomplete="off")
        if entries.faults:
            show_error(entries.faults)
        st.form_submit_button("Apply", on_click=_apply_lists, args=(work,), type="primary")
    take_file(
        "Or pin the buses of a placement file",
        "placement",
        read_placement,
        lambda pins: work.change(work.problem.with_sites(pins)),
        hint="A placement CSV from Download, or any list of buses.",
    )


@guarded
def _apply_lists(work: Workspace) -> None:
    faults: list[str] = []
    groups, entries = {}, Entries.of("lists")
    for group in _LISTS:
        try:
            groups[group] = frozenset(parse_buses(entries[group], work.grid))
        except InputError as error:
            faults.extend(error.causes)
    try:
        if not faults:
            work.change(_with_lists(work.problem, **groups))
            entries.accept()
    except InputError as error:
        faults.extend(error.causes)
    entries.faults = tuple(faults)


def _with_lists(
    problem: Problem, pinned: frozenset[str], forbidden: frozenset[str], installed: frozenset[str]
) -> Problem:
    # Through the sites, so that a PMU which is no longer installed takes its wiring with it.
    gone = dict.fromkeys(problem.installed - installed, Site(status=SiteStatus.FREE))
    problem = problem.with_sites(gone) if gone else problem
    return replace(problem, pinned=pinned, forbidden=forbidden, installed=installed)
