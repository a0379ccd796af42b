"""Reasons: why a PMU is where it is, and how any bus is observed."""

from functools import partial
from itertools import pairwise

import streamlit as st

from pmu_planner.analysis import Chain, Link, PmuReasons, explain_pmu, observation_chain
from pmu_planner.observability import How
from pmu_planner.plan import Plan
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, Edges, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens import alternatives
from pmu_planner.ui.screens.findings import (
    close_up,
    hand_over,
    search_seconds,
    show_table,
)
from pmu_planner.ui.session import keep, map_height, settled_plan, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import bus_picker, choose_view, figures, heading
from pmu_planner.wording import amount, the_bus

_BUS, _OTHER_PLANS = "One bus", "Other plans"
_PICKER = "reasons.bus"
_LINKS_SPELT_OUT = 6


def show() -> None:
    with heading("Reasons", "Why is a PMU here, how is a bus observed, and what else would do?"):
        view = choose_view("reasons.view", _BUS, _OTHER_PLANS)
    if view == _OTHER_PLANS:
        alternatives.show()
    else:
        _show_bus(settled_plan())


def _show_bus(plan: Plan) -> None:
    map_column, text_column = st.columns([3, 2])
    overlays: list[Buses | Edges] = []
    with text_column:
        chosen = bus_picker("Bus (or click one on the map)", _PICKER, plan.problem.grid.ids)
        bus = chosen or next(iter(plan.pmus), None)
        if bus in plan.pmus:
            overlays = _explain_pmu(plan, bus)
        elif bus is not None:
            overlays = _explain_bus(observation_chain(plan.observation, bus))
        else:
            st.info("The plan has no PMU to explain.")
    marked = [one for overlay in overlays if isinstance(overlay, Buses) for one in overlay.buses]
    with map_column:
        show_network(
            plan.problem,
            key="reasons",
            observation=plan.observation,
            overlays=overlays,
            focus=close_up([bus, *marked] if bus else ()),
            selected=bus,
            on_select=partial(keep, _PICKER),
            height=map_height(145),
        )


def _explain_pmu(plan: Plan, bus: str) -> list[Buses | Edges]:
    seconds, seed = search_seconds(), workspace().settings.seed

    def work(job: Job) -> PmuReasons:
        def progress(so_far: PmuReasons) -> None:
            job.report("Solving with this bus forbidden", partial=so_far)

        return explain_pmu(
            plan, bus, time_limit=seconds, seed=seed, progress=progress, stop=job.stop
        )

    there = sum(device.bus == bus for device in plan.devices)
    st.subheader(
        f"The {'PMU' if there == 1 else f'{there} PMUs'} at {plain(the_bus(bus))}", anchor=False
    )
    reasons = background(
        "reasons", (plan, bus), work, label="Taking the PMU away", show_partial=_tell
    )
    if reasons is None:
        return []
    _tell(reasons)
    with st.container(horizontal=True):
        if reasons.without is not None and reasons.extra_cost is not None:
            st.button(
                "Forbid it and take that plan", on_click=workspace().adopt, args=(reasons.without,)
            )
        hand_over(reasons.table(), "reasons", "Reasons (CSV)")
    return [
        Buses("Goes dark without it", reasons.dark, "orange"),
        Buses("Dark after a failure", reasons.at_risk, "yellow"),
        Buses("Could replace it", reasons.replacements or (), "green", "diamond"),
    ]


def _tell(reasons: PmuReasons) -> None:
    limits, sites = reasons.extra_cost_range, reasons.replacements
    unknown = "No plan" if reasons.without else "?"
    figures(
        {
            "Go dark": f"{len(reasons.dark):,}",
            "Other sites": "?" if sites is None else f"{len(sites):,}",
            "Cost of a ban": " to ".join(map(amount, sorted(set(limits)))) if limits else unknown,
        }
    )
    for sentence in (reasons.loss_text, reasons.replacement_text, reasons.ban_text):
        st.markdown(plain(sentence))


def _explain_bus(chain: Chain) -> list[Buses | Edges]:
    st.subheader(f"How {plain(the_bus(chain.bus))} is observed", anchor=False)
    st.markdown(plain(chain.summary))
    if not chain.links:
        st.caption("It needs no observing, so the plan leaves it dark.")
        return []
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
    st.caption("The longest line of inference:")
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
