"""A table of parts beside the map. The chosen one is shown close up, with what it forces."""

from collections import Counter
from typing import NamedTuple

import streamlit as st

from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.structure.survey import SHAPES, Listing, Part, Survey
from pmu_planner.ui.session import kept, map_height, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import download_table, figures, heading, table


class _View(NamedTuple):
    introduction: str
    core: str
    """The legend's name for the core of a part."""
    rim: str


_FORTS, _JUNCTIONS, _PATHS = "Special forts", "Junctions", "Junction paths"
_VIEWS = {
    _FORTS: _View(
        "A fort is a group of buses that the rule cannot enter from outside. Under power "
        "domination, two spurs on a junction (type I), a loop (II) and two parallel paths (III) "
        "always form one.",
        "Its paths",
        "Its junctions",
    ),
    _JUNCTIONS: _View(
        "A junction is a bus with three or more neighbours. Under power domination with equal "
        "costs, and no ban, channel limit or siting rule, an island needs no other sites.",
        "Junction",
        "Its neighbours",
    ),
    _PATHS: _View(
        "A junction path is a run of buses with at most two neighbours each. Under power "
        "domination, a PMU at either end that reads its branch observes all of it.",
        "Junction path",
        "Its junctions",
    ),
}
_CHOICE, _TURN = "structure.choice", "structure.turn"


def show() -> None:
    heading("Structure", "Which parts of the grid force a PMU by their shape alone?")
    problem = workspace().problem
    survey = background("structure", problem, lambda _: Survey(problem), label="Finding the parts")
    if survey is None:
        return
    _answer(survey)
    map_column, list_column = st.columns([3, 2])
    with list_column:
        view, listing = _choose_listing(survey)
        part = _choose_part(view, listing)
    with map_column:
        _explain(survey, view, part)
        _draw(survey, view, listing, part)


def _answer(survey: Survey) -> None:
    types = Counter[str](special.type for special in survey.specials)
    figures(
        {
            "Junctions": f"{len(survey.junctions.parts):,}",
            "Junction paths": f"{len(survey.paths.parts):,}",
            **{f"Type {name} forts": f"{types[name]:,}" for name in SHAPES},
            "Forts that force a PMU": f"{sum(survey.forcing):,} of {len(survey.specials):,}",
        }
    )


def _choose_listing(survey: Survey) -> tuple[str, Listing]:
    switch = {"required": True, "label_visibility": "collapsed"}
    first = _FORTS if survey.specials else _JUNCTIONS
    view = kept(st.segmented_control, "structure.view", first, "Show", options=[*_VIEWS], **switch)
    if view != _FORTS:
        return view, survey.junctions if view == _JUNCTIONS else survey.paths
    names = {"All": "All types", **{name: f"Type {name}" for name in SHAPES}}
    wanted = kept(
        st.pills, "structure.type", "All", "Type", options=[*names], format_func=names.get, **switch
    )
    return view, survey.forts(tuple(SHAPES) if wanted == "All" else (wanted,))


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
    if row is not None:
        choices.pop(_CHOICE, None)
        return listing.parts[row]
    clicked = choices.get(_CHOICE)
    holding = (part for part in listing.parts if clicked in part.core)
    touching = (part for part in listing.parts if clicked in part.rim)
    return (next(holding, None) or next(touching, None)) if clicked else None


def _explain(survey: Survey, view: str, part: Part | None) -> None:
    with st.container(key="explanation", gap="xxsmall", height=84, border=False):
        if part:
            st.markdown(f"**{plain(part.title)}**")
            st.markdown(plain(survey.forces(part)))
        else:
            st.markdown(_VIEWS[view].introduction)
            st.caption("Tick a row, or click a marked bus, to see what it forces.")


def _draw(survey: Survey, view: str, listing: Listing, part: Part | None) -> None:
    def select(bus: str) -> None:
        choices = workspace().choices
        choices[_CHOICE], choices[_TURN] = bus, choices.get(_TURN, 0) + 1

    if part:
        names = _VIEWS[view]
        overlays = [Buses(names.core, part.core), Buses(names.rim, part.rim, "purple", "ring")]
    elif view == _FORTS:
        overlays = _forts_by_type(survey, listing)
    else:
        overlays = [Buses(view, [bus for one in listing.parts for bus in one.core])]
    show_network(
        survey.problem,
        key="structure",
        overlays=overlays,
        focus=part.buses if part else (),
        dim=part is not None,
        on_select=select,
        height=map_height(340),
    )


def _forts_by_type(survey: Survey, listing: Listing) -> list[Buses]:
    listed = {part.core for part in listing.parts}

    def buses(name: str) -> list[str]:
        forts = (one.fort for one in survey.specials if one.type == name)
        return [bus for fort in forts if fort in listed for bus in fort]

    return [
        Buses(f"Type I: {SHAPES['I']}", buses("I"), "orange", "triangle"),
        Buses(f"Type II: {SHAPES['II']}", buses("II"), "teal", "ring"),
        Buses(f"Type III: {SHAPES['III']}", buses("III"), "purple", "diamond"),
    ]
