"""The Variants view of the Plan screen: the kept plans beside the present one, and their map."""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st

from pmu_planner.analysis import Comparison, compare_variants
from pmu_planner.model import Problem
from pmu_planner.plan import Plan
from pmu_planner.reports import html_table
from pmu_planner.study import Study, Variant
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.plan import keeping
from pmu_planner.ui.session import kept, map_height
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import download_table
from pmu_planner.ui.workspace import Workspace

_ABOVE_MAP = 188
_PAIR_ROW = 76
"""Pixels, for the row in which two variants are chosen."""
_MOST_BESIDE_MAP = 3
"""With more plans than this, the table takes the whole width."""
_LAST = "variants.last"


def show(work: Workspace, problem: Problem, plan: Plan | None) -> None:
    study = Study(problem, plan, variants=work.variants, report=work.report)
    is_wide = len(study.variants) > _MOST_BESIDE_MAP - 1 + any(
        variant.holds(plan) for variant in study.variants
    )
    left, right = (st.container(), st.container()) if is_wide else st.columns([6, 5])
    with left, st.container(gap="xsmall"):
        answer = st.container(gap="xsmall")
        keeping.show(work, plan)
        with answer:
            found = _comparison(study) if study.variants else None
            if found is None or len(found.variants) < 2:
                st.markdown(_advice(study))
            else:
                st.markdown(plain(found.cost_summary))
        if found:
            st.container(key="variants_table").html(html_table(found.side_by_side()))
        if found and len(found.variants) > 1:
            st.markdown(plain(found.shared_summary))
            with st.container(horizontal=True, gap="xsmall"):
                download_table("Variants (CSV)", "variants.csv", found.table)
                download_table("Substations (CSV)", "substations.csv", found.substation_table)
    with right, st.container(gap="xsmall"):
        if found and len(found.variants) > 1:
            _overlap_map(found)
        else:
            pmus = plan.devices if plan else ()
            show_network(problem, key="variants", pmus=pmus, height=map_height(_ABOVE_MAP))


def _advice(study: Study) -> str:
    if not study.variants:
        return (
            "To see what an option costs, keep the present plan as a variant. Then change the "
            "option, and the two plans stand here side by side."
        )
    return "Now change an option, such as a failure to survive. The new plan will stand beside it."


def _comparison(study: Study) -> Comparison | None:
    """Only a plan that the last comparison did not have is examined."""
    last = st.session_state.get(_LAST)
    found = background(
        "variants",
        study,
        lambda _: compare_variants(study, earlier=last),
        label="Comparing the plans",
    )
    # Until the new one is ready, the last one keeps the table and the map on the page.
    is_usable = last and last.variants[0].plan.problem.grid is study.problem.grid
    st.session_state[_LAST] = shown = found or (last if is_usable else None)
    return shown


def _overlap_map(found: Comparison) -> None:
    several = len(found.variants) > 2
    one, other = _chosen_pair(found) if several else found.variants
    both, only_one, only_other = found.overlap(one.name, other.name)
    home = found.variants[0].plan.problem.substation_of
    sites = {pmu.bus for each in (one, other) for pmu in each.plan.devices if not pmu.installed}

    def group(text: str, substations: Collection[str]) -> tuple[str, list[str]]:
        chosen = set(substations)
        return f"{text}: {len(chosen):,}", [bus for bus in sites if home(bus) in chosen]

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
        height=map_height(_ABOVE_MAP + _PAIR_ROW * several),
    )


def _chosen_pair(found: Comparison) -> tuple[Variant, Variant]:
    by_name = {variant.name: variant for variant in found.variants}
    names = list(by_name)
    with st.container(horizontal=True, wrap=False):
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
