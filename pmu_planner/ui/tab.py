"""The link between a Streamlit session and its tab's workspace."""

from collections.abc import Callable
from importlib.resources import files

import streamlit as st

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
