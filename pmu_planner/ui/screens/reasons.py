"""Reasons: why a PMU is where it is, and how any bus is observed."""

from functools import partial
from itertools import pairwise

import streamlit as st

from pmu_planner.analysis import Chain, Link, PmuReasons, observation_chain
from pmu_planner.analysis.naming import named_failure
from pmu_planner.analysis.reasons import why_bought, with_other_sites
from pmu_planner.analysis.shortfall import Shortfall
from pmu_planner.clock import Clock
from pmu_planner.model import Problem
from pmu_planner.observability import Blackout, How
from pmu_planner.plan import Plan
from pmu_planner.solver import prepare_kernels
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, Edges, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens import alternatives
from pmu_planner.ui.screens.findings import (
    close_up,
    failure_overlays,
    hand_over,
    search_seconds,
    show_table,
)
from pmu_planner.ui.session import examined_plan, keep, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import bus_picker, choose_view, figures, heading, table
from pmu_planner.wording import money, the_bus

_BUS, _OTHER_PLANS = "One bus", "Other plans"
_PICKER = "reasons.bus"
_LINKS_SPELT_OUT = 6


def show() -> None:
    with heading(
        "Reasons", "Why is a PMU here, how is a bus observed, and which other sites would work?"
    ):
        view = choose_view("reasons.view", _BUS, _OTHER_PLANS)
    if view == _OTHER_PLANS:
        alternatives.show()
    else:
        _show_bus(examined_plan())


def _show_bus(plan: Plan) -> None:
    map_column, text_column = st.columns([3, 2])
    overlays: list[Buses | Edges] = []
    with text_column:
        chosen = bus_picker("Bus (or click one on the map)", _PICKER, plan.problem.grid.ids)
        bus = chosen or next(iter(plan.pmus), None)
        if bus in plan.pmus:
            overlays = _explain_pmu(plan, bus)
        elif bus is not None:
            overlays = _explain_bus(observation_chain(plan.observation, bus), plan.problem)
        else:
            st.info("The plan has no PMU to explain.")
    marked = [one for overlay in overlays if isinstance(overlay, Buses) for one in overlay.buses]
    marked += [
        end
        for overlay in overlays
        if isinstance(overlay, Edges)
        for edge in overlay.edges
        for end in edge
    ]
    with map_column:
        show_network(
            plan.problem,
            key="reasons",
            observation=plan.observation,
            overlays=overlays,
            focus=close_up([bus, *marked] if bus else ()),
            selected=bus,
            on_select=partial(keep, _PICKER),
        )


def _explain_pmu(plan: Plan, bus: str) -> list[Buses | Edges]:
    """The reason is shown and drawn at once, while the searches for other sites still run."""
    why = background(
        "why", (plan, bus), lambda _: why_bought(plan, bus), label="Checking the plan without it"
    )
    if why is None:
        return []
    st.subheader(f"The {plain(why.title)}", anchor=False)
    lead, *rest = map(plain, why.why)
    st.markdown("\n\n".join([f"**{lead}**", *rest]))
    shown = _choose_failure(why.shortfall, bus) if why.shortfall else None
    reasons = _search(why) or why
    blinded = shown.blinded if shown else ()
    return [
        Buses("Unobserved without it", reasons.dark, "orange"),
        Buses("Unobserved after this failure", blinded, "pink" if reasons.dark else "orange"),
        Buses("After another failure", set(reasons.at_risk).difference(blinded), "yellow"),
        Buses("Misses the accuracy target", reasons.inaccurate, "purple"),
        Buses("Could replace it", reasons.replacements or (), "green", "diamond"),
        *(failure_overlays(plan.problem, shown, set(plan.pmus) - {bus}) if shown else ()),
    ]


def _search(why: PmuReasons) -> PmuReasons | None:
    seconds, seed = search_seconds(), workspace().settings.seed

    def work(job: Job) -> PmuReasons:
        def progress(so_far: PmuReasons) -> None:
            job.report("Solving with this bus forbidden", partial=so_far)

        prepare_kernels(why.plan.problem)
        return with_other_sites(why, Clock(seconds, job.stop), seed, progress)

    inputs, label = (why.plan, why.bus), "Looking for other sites"
    if reasons := background("reasons", inputs, work, label=label, show_partial=_tell):
        _tell(reasons)
        with st.container(horizontal=True):
            if reasons.without and reasons.extra_cost is not None:
                adopt = partial(workspace().adopt, reasons.without)
                st.button("Forbid this bus and take that plan", on_click=adopt)
            hand_over(reasons.table(), "reasons", "Reasons (CSV)")
    return reasons


def _tell(reasons: PmuReasons) -> None:
    """Of the figures, only those that are known and are not zero."""
    values = {}
    if reasons.replacements:
        values["Other sites"] = f"{len(reasons.replacements):,}"
    if (limits := reasons.extra_cost_range) and limits[0] > 0:
        values["Extra cost if forbidden"] = " to ".join(map(money, sorted(set(limits))))
    if values:
        figures(values)
    st.caption(plain(f"{reasons.replacement_text} {reasons.ban_text}"))


def _choose_failure(lost: Shortfall, bus: str) -> Blackout | None:
    """The worst, unless another is ticked."""
    blackouts, row = lost.blackouts, None
    if len(blackouts) > 1:
        with st.expander(f"All {len(blackouts):,} failures: tick one to draw it"):
            names = (named_failure(lost.problem.grid, one) for one in blackouts)
            columns: dict[str, list[str] | list[int]] = {
                "Buses": [len(one.blinded) for one in blackouts],
                "Unobserved after": list(names),
            }
            row = table(columns, key=f"reasons.failures.{bus}.{id(lost)}", select=True)
    return blackouts[row or 0] if blackouts else None


def _explain_bus(chain: Chain, problem: Problem) -> list[Buses | Edges]:
    st.subheader(f"How {plain(the_bus(chain.bus))} is observed", anchor=False)
    st.markdown(plain(chain.summary))
    if not chain.links:
        st.caption("It needs no observing, so the plan leaves it unobserved.")
        return []
    if problem.failure_kinds:
        excused = " It is excused from the failures." * (chain.bus in problem.excused)
        st.caption(f"This is how it is observed while nothing has failed.{excused}")
    if len(chain.path) > 2:
        _spell_out(chain.path)
    result = chain.table()
    if len(chain.links) > len(chain.path) or len(chain.path) > _LINKS_SPELT_OUT + 1:
        with st.expander(f"All {len(chain.links):,} links"):
            show_table(result, {"step": "Step", "reason": "Reason"})
    hand_over(result, "chain", "Chain (CSV)")
    return [
        Buses("Relied on", [link.bus for link in chain.links], "purple"),
        Edges("Reveals", _arrows(chain.links), "purple", arrows=True),
        Edges("Longest line", _line(chain.path), "orange", arrows=True),
    ]


def _spell_out(path: tuple[Link, ...]) -> None:
    lines = [f"- **Step {link.step}.** {plain(str(link))}" for link in path]
    half = _LINKS_SPELT_OUT // 2
    if len(lines) > _LINKS_SPELT_OUT + 1:
        lines[half:-half] = [f"- … {len(lines) - 2 * half:,} more links …"]
    st.caption("The longest path of inference:")
    st.markdown("\n".join(lines))


def _line(path: tuple[Link, ...]) -> list[tuple[str, str]]:
    """Each link uses the one before, by way of the bus whose current balance it is."""
    stops = [bus for link in path for bus in (link.by, link.bus)]
    return [(one, other) for one, other in pairwise(stops) if one != other]


def _arrows(links: tuple[Link, ...]) -> list[tuple[str, str]]:
    arrows = []
    for link in links:
        if link.by != link.bus:
            arrows.append((link.by, link.bus))
        elif link.how is not How.PMU:
            arrows += [(neighbour, link.bus) for neighbour in link.needs]
    return arrows
