"""The decomposition in one picture, with the plan's PMUs on top."""

from collections import Counter

import streamlit as st

from pmu_planner.model import Device
from pmu_planner.ui.network import Buses, Structure, show_network
from pmu_planner.ui.screens.structure.survey import SHAPES, Part, Survey
from pmu_planner.ui.session import kept, workspace
from pmu_planner.ui.text import plain
from pmu_planner.wording import counted

_CLICKED = "structure.picked"


def show(survey: Survey) -> None:
    choices = workspace().choices

    def select(bus: str) -> None:
        choices[_CLICKED] = None if choices.get(_CLICKED) == bus else bus

    part = survey.part_at(choices.get(_CLICKED))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container(key="explanation", gap=None, height=72, border=False):
            if part:
                explain(survey, part)
            else:
                _introduce(survey)
        hint = "Draw each path as one line, unless it carries a PMU or another mark."
        contracted = kept(st.toggle, "structure.contracted", False, "Junctions only", help=hint)
    show_network(
        survey.problem,
        key="structure",
        pmus=plan_devices(),
        overlays=[
            Structure(alone=True, contracted=contracted),
            Buses("Chosen part", part.buses if part else (), "pink", "ring"),
        ],
        on_select=select,
        select_hint="Click a bus to see whether its part needs a PMU",
    )


def plan_devices() -> tuple[Device, ...]:
    plan = workspace().plan
    return plan.devices if plan else ()


def explain(survey: Survey, part: Part) -> None:
    st.markdown(f"**{plain(part.title)}**  \n{plain(survey.forces(part))}")


def _introduce(survey: Survey) -> None:
    junctions, paths = len(survey.junctions.parts), len(survey.paths.parts)
    parts = f"{counted(junctions, 'junction')} and {counted(paths, 'junction path')}."
    types = Counter[str](special.type for special in survey.specials)
    shapes = ", ".join(f"{types[name]:,} of type {name} ({SHAPES[name]})" for name in sorted(types))
    shaded = "No neighbourhood is of type I, II or III."
    if types:
        forcing = sum(survey.forcing)
        some = {0: "none needs", 1: "one needs", types.total(): "each needs"}
        shaded = f"Shaded: {shapes}. Here {some.get(forcing, f'{forcing:,} need')} a PMU."
    st.markdown(f"**{parts}** A junction has three or more neighbours.  \n{shaded}")
