"""A screen's state: the tab's workspace and plan, and widgets whose values last."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pmu_planner.plan import Plan, Status
from pmu_planner.ui.progress import watch_solve
from pmu_planner.ui.remedies import offer_remedies
from pmu_planner.ui.tab import free_height, workspace
from pmu_planner.ui.text import plain
from pmu_planner.verdict import verdict

__all__ = ["examined_plan", "free_height", "keep", "kept", "mirrored", "workspace"]


def examined_plan(meanwhile: Callable[[], object] | None = None, *, finished: bool = False) -> Plan:
    """The study's plan. While there is none, says why and ends the screen.

    During a search it is the best so far, unless the screen needs a `finished` one. `meanwhile`
    draws the controls that must stay on the page until there is a plan.
    """
    work = workspace()
    job, solving, plan = work.solve, work.solving, work.plan
    has_pmus = plan is not None and plan.status is not Status.INFEASIBLE
    if job and solving and plan and has_pmus and not finished:
        # It stays as it is, or each better plan would start the screen's own work again.
        screen, held = work.held or (None, plan)
        held = held if screen == st.context.url else plan
        work.held = st.context.url, held
        with st.container(gap=None):
            watch_solve(job, held=held)
        return held
    if solving or plan is None or not has_pmus:
        if job and solving:
            watch_solve(job, lambda: not finished and work.plan is not None)
            when = "when the search ends" if finished else "with the first plan"
            st.caption(f"This screen opens {when}. Stop keeps the best plan so far.")
        elif plan:
            st.warning(plain(verdict(plan)), icon=":material/block:")
            offer_remedies(plan)
        else:
            st.button("Solve", type="primary", on_click=work.solve_again)
        if meanwhile:
            meanwhile()
        st.stop()
    return plan


def kept(widget: Callable[..., Any], key: str, default: Any, /, *args: Any, **kwargs: Any) -> Any:
    """Draw a widget whose value survives a change of page and a refresh, but not of grid."""
    choices = workspace().choices
    value = st.session_state.get(key, choices[key]) if key in choices else default
    value = value if _allowed(value, kwargs) else default
    # Setting a widget to the value it has would wipe out what is being typed into it.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    # A widget that starts empty must keep that default, or it could not be emptied again.
    shown = _as_default(widget, None if default is None else value, kwargs)
    choices[key] = widget(*args, key=key, **shown)
    return choices[key]


def keep(key: str, value: Any) -> None:
    """Set a kept widget, from a callback."""
    workspace().choices[key] = st.session_state[key] = value


def mirrored(
    widget: Callable[..., Any],
    key: str,
    value: Any,
    apply: Callable[[Any], None],
    /,
    *args: Any,
    **kwargs: Any,
) -> None:
    """Draw a widget that shows `value`, a fact of the study, and hands edits to `apply`.

    When the study changes in another way, a new widget takes over. If the old one were set, a rerun
    already on its way from the browser would bring the old value back, as the planner's edit.
    """
    state = st.session_state

    def newest() -> str:
        return f"{key}.{state.setdefault(f'{key}.turn', 0)}"

    def edited(own: str) -> None:
        if own == newest():
            apply(state[own])

    if newest() not in state or state[newest()] != value:
        state[f"{key}.turn"] += 1
    shown = _as_default(widget, value, kwargs)
    widget(*args, key=newest(), on_change=edited, args=(newest(),), **shown)


def _as_default(widget: Callable[..., Any], value: Any, kwargs: dict[str, Any]) -> dict[str, Any]:
    """The widget's arguments, with `value` as its default.

    A widget whose script the browser fetches late misses the run that set its value. It then
    starts from its default, and reports that as the planner's edit.
    """
    if widget.__name__ == "selectbox":
        return {"index": None if value is None else kwargs["options"].index(value), **kwargs}
    name = "default" if widget.__name__ in ("pills", "segmented_control") else "value"
    return {name: value, **kwargs}


def _allowed(value: Any, limits: dict[str, Any]) -> bool:
    if value is None:
        return True
    if "options" in limits:
        values = value if isinstance(value, list) else [value]
        return all(one in limits["options"] for one in values)
    low, high = limits.get("min_value"), limits.get("max_value")
    return (low is None or low <= value) and (high is None or value <= high)
