"""The Variants view of the Plan screen: the kept plans beside the present one, and their map."""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.analysis import Comparison, compare_variants
from pmu_planner.model import Problem
from pmu_planner.plan import Plan
from pmu_planner.reports import html_table
from pmu_planner.study import Study, Variant
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.plan import keeping
from pmu_planner.ui.session import kept
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import download_table
from pmu_planner.ui.workspace import Workspace
from pmu_planner.wording import counted

_MOST_NAMED = 8
_LAST = "variants.last"


def show(work: Workspace, problem: Problem, plan: Plan | None, news: DeltaGenerator) -> None:
    """`news` is the place for the sentence that answers what the variants cost."""
    study = Study(problem, plan, variants=work.variants, report=work.report)
    with news, st.container():
        found = _comparison(work, study) if study.variants else None
        compared = found if found and len(found.variants) > 1 else None
        st.markdown(plain(compared.cost_summary) if compared else _advice(study))
    keeping.show(work, plan)
    # The table gets more of the width with each plan, but the map keeps enough to be read.
    share = min(0.18 + 0.12 * len(found.variants), 0.58) if found else 0.34
    left, right = st.columns([share, 1 - share])
    with left, st.container(gap="xsmall"):
        if found:
            st.container(key="variants_table").html(html_table(found.side_by_side()))
        else:
            st.caption("The plans that you keep appear here, side by side.")
        if compared:
            _shared(compared)
    with right, st.container(gap="xsmall"):
        if compared:
            _overlap_map(compared)
        else:
            show_network(problem, key="variants", pmus=plan.devices if plan else ())


def _advice(study: Study) -> str:
    if not study.variants:
        return "To see what an option costs, keep the present plan, and then change the option."
    return "Now change an option, such as a failure to survive. Its plan appears beside this one."


def _comparison(work: Workspace, study: Study) -> Comparison | None:
    """Only a plan that the last comparison did not have is examined."""
    last = st.session_state.get(_LAST)
    found = background(
        "variants",
        study,
        lambda _: compare_variants(study, earlier=last),
        label="Comparing the plans",
    )
    if found or work.jobs["variants"].causes:
        st.session_state[_LAST] = found
        return found
    # Until the new one is ready, the last one keeps the table and the map on the page.
    return last if last and last.variants[0].plan.problem.grid is study.problem.grid else None


def _shared(found: Comparison) -> None:
    st.markdown(plain(found.shared_sentence(_MOST_NAMED)))
    with st.container(horizontal=True, gap="xsmall"):
        download_table("Variants (CSV)", "variants.csv", found.table)
        download_table("Substations (CSV)", "substations.csv", found.substation_table)


def _overlap_map(found: Comparison) -> None:
    several = len(found.variants) > 2
    one, other = _chosen_pair(found) if several else found.variants
    both, only_one, only_other = found.overlap(one.name, other.name)
    home = found.variants[0].plan.problem.substation_of
    sites = {pmu.bus for each in (one, other) for pmu in each.plan.devices if not pmu.installed}

    def group(text: str, substations: Collection[str]) -> tuple[str, list[str]]:
        chosen = set(substations)
        label = f"{text} ({counted(len(chosen), 'substation')})"
        return label, [bus for bus in sites if home(bus) in chosen]

    overlays = [
        Buses(*group(f"In {'all' if several else 'both'}", found.shared), "green", "halo"),
        Buses(*group("In both, not in all", set(both) - set(found.shared)), "teal", "ring"),
        Buses(*group(f"Only in {one.name}", only_one), "orange", "square"),
        Buses(*group(f"Only in {other.name}", only_other), "pink", "diamond"),
    ]
    show_network(
        _covering(one.plan.problem, other.plan.problem),
        key="variants",
        overlays=[overlay for overlay in overlays if overlay.buses],
    )


def _chosen_pair(found: Comparison) -> tuple[Variant, Variant]:
    by_name = {variant.name: variant for variant in found.variants}
    names = list(by_name)
    with st.container(horizontal=True, wrap=False, width=560):
        first = kept(st.selectbox, "variants.one", names[0], "On the map", options=names)
        names.remove(first)
        second = kept(st.selectbox, "variants.other", names[-1], "Compared with", options=names)
    return by_name[first], by_name[second]


def _covering(one: Problem, other: Problem) -> Problem:
    """The first problem, with a study area that holds those of both."""
    if (one.area, one.min_kv) == (other.area, other.min_kv):
        return one
    area = one.area | other.area if one.area and other.area else frozenset()
    return replace(one, area=area, min_kv=min(one.min_kv or 0, other.min_kv or 0) or None)
