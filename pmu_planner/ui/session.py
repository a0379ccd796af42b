"""The link between a Streamlit session and its tab's workspace."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any

import streamlit as st

from pmu_planner.plan import Plan
from pmu_planner.ui.registry import Registry
from pmu_planner.ui.workspace import Workspace

_REGISTRY = Registry()
_TAB_SCRIPT = files("pmu_planner.ui").joinpath("static/tab.js").read_text(encoding="utf-8")
_MAP_HEIGHTS = range(430, 1400)


def workspace() -> Workspace:
    """This tab's workspace. The shell attaches it before any screen runs."""
    return st.session_state["workspace"]


def attach(create: Callable[[], Workspace]) -> bool:
    """Find or create the tab's workspace. False until the browser has said which tab it is."""
    mount = st.components.v2.component("pmu_planner_tab", js=_TAB_SCRIPT)
    known = bool(st.session_state.get("tab", {}).get("tab"))
    tab = mount(key="tab", data={"known": known}, on_tab_change=lambda: None).get("tab")
    if not tab:
        return False
    secret = str(tab["secret"])
    if "workspace" not in st.session_state:
        original = _REGISTRY.find(str(tab["copyOf"]))
        found = _REGISTRY.find(secret) or (original.copy() if original else create())
        st.session_state["workspace"] = found
    st.session_state["window_height"] = int(tab["height"])
    _REGISTRY.keep(secret, workspace())
    return True


def map_height(reserved: int = 230) -> int:
    """The height at which a map fills the window, under `reserved` pixels of other things."""
    free = st.session_state["window_height"] - reserved
    return min(max(free, _MAP_HEIGHTS.start), _MAP_HEIGHTS.stop)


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


def settled_plan() -> Plan:
    """The study's finished plan. While there is none, says why and ends the screen."""
    from pmu_planner.ui.progress import await_plan

    return await_plan()
