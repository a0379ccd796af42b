"""A table of parts beside the map. The chosen one is shown close up, with what it forces."""

import streamlit as st

from pmu_planner.ui.network import Buses, Structure, show_network
from pmu_planner.ui.screens.structure.picture import explain, plan_devices
from pmu_planner.ui.screens.structure.survey import SHAPES, Listing, Part, Survey
from pmu_planner.ui.session import kept, workspace
from pmu_planner.ui.widgets import choose_view, download_table, table

_FORTS, _JUNCTIONS, _PATHS = "Special forts", "Junctions", "Junction paths"
_INTRODUCTIONS = {
    _FORTS: "A fort is a group of buses that cannot be inferred from outside, even if all other "
    "buses are observed. Under power domination, two spurs on a junction (type I), a loop (II) and "
    "two parallel paths (III) always form one.",
    _JUNCTIONS: "A junction is a bus with three or more neighbours. Under power domination with "
    "equal costs, and no forbidden bus, failure to survive, channel limit or siting rule, PMUs on "
    "junctions are enough for any island that has a junction.",
    _PATHS: "A junction path is a run of buses with at most two neighbours each. Under power "
    "domination, a PMU at either end that reads its branch observes all of it.",
}
_CHOICE, _TURN = "structure.choice", "structure.turn"


def show(survey: Survey) -> None:
    map_column, list_column = st.columns([3, 2])
    with list_column:
        view, listing = _choose_listing(survey)
        part = _choose_part(view, listing)
    with map_column:
        with st.container(key="explanation", height=84, border=False):
            if part:
                explain(survey, part)
            else:
                st.markdown(_INTRODUCTIONS[view])
        _draw(survey, part)


def _choose_listing(survey: Survey) -> tuple[str, Listing]:
    first = _FORTS if survey.specials else _JUNCTIONS
    view = choose_view("structure.view", *_INTRODUCTIONS, first=first)
    if view != _FORTS:
        return view, survey.junctions if view == _JUNCTIONS else survey.paths
    names = {"All": "All types", **{name: f"Type {name}" for name in SHAPES}}
    switch = {"required": True, "label_visibility": "collapsed"}
    wanted = kept(
        st.pills, "structure.type", "All", "Type", options=[*names], format_func=names.get, **switch
    )
    return view, survey.forts() if wanted == "All" else survey.forts((wanted,))


def _choose_part(view: str, listing: Listing) -> Part | None:
    """The row selected, or else the part last clicked on the map."""
    if not listing.parts:
        st.info(f"This {'study area' if workspace().problem.area else 'grid'} has none.")
        return None
    choices = workspace().choices
    # A new key clears the table's selection, which a click on the map or another list must do.
    turn = f"{id(workspace().grid)}.{choices.get('structure.type')}.{choices.get(_TURN)}"
    row = table(listing.table, key=f"structure.list.{view}.{turn}", select=True)
    suffix = f"{view.lower().replace(' ', '-')}.csv"
    download_table(f"{view} (CSV)", suffix, lambda: listing.table)
    if row is None:
        return listing.part_at(choices.get(_CHOICE))
    choices.pop(_CHOICE, None)
    return listing.parts[row]


def _draw(survey: Survey, part: Part | None) -> None:
    def select(bus: str) -> None:
        choices = workspace().choices
        choices[_CHOICE], choices[_TURN] = bus, choices.get(_TURN, 0) + 1

    buses = part.buses if part else ()
    show_network(
        survey.problem,
        key="structure-part",
        pmus=plan_devices(),
        overlays=[Structure(alone=True), Buses("Chosen part", buses, "pink", "ring")],
        focus=buses,
        on_select=select,
        select_hint="Tick a row, or click a bus",
    )
