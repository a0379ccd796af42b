"""A screen's state: the tab's workspace and plan, and widgets whose values last."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pmu_planner.ui.progress import settled_plan
from pmu_planner.ui.tab import map_height, workspace

__all__ = ["keep", "kept", "map_height", "mirrored", "settled_plan", "workspace"]


def kept(widget: Callable[..., Any], key: str, default: Any, /, *args: Any, **kwargs: Any) -> Any:
    """Draw a widget whose value survives a change of page and a refresh, but not of grid."""
    choices = workspace().choices
    value = st.session_state.get(key, choices[key]) if key in choices else default
    _hold(key, value if _allowed(value, kwargs) else default)
    choices[key] = widget(*args, key=key, **kwargs)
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
    """Draw a widget that shows `value`, a fact of the study, and hands edits to `apply`."""
    _hold(key, value)
    widget(*args, key=key, on_change=lambda: apply(st.session_state[key]), **kwargs)


def _hold(key: str, value: Any) -> None:
    # Setting a widget to the value it has would wipe out what is being typed into it.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value


def _allowed(value: Any, limits: dict[str, Any]) -> bool:
    if value is None:
        return True
    if "options" in limits:
        values = value if isinstance(value, list) else [value]
        return all(one in limits["options"] for one in values)
    low, high = limits.get("min_value"), limits.get("max_value")
    return (low is None or low <= value) and (high is None or value <= high)
