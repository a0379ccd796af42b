"""The link between a Streamlit session and its tab's workspace."""

from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple

import streamlit as st

from pmu_planner.ui.registry import Registry
from pmu_planner.ui.workspace import Workspace

_REGISTRY = Registry()
_TAB_SCRIPT = files("pmu_planner.ui").joinpath("static/tab.js").read_text(encoding="utf-8")
_MAP_HEIGHTS = range(430, 1400)


class Tab(NamedTuple):
    secret: str
    copy_of: str
    """The secret of the tab that this one was duplicated from, if any."""
    height: int


def workspace() -> Workspace:
    """This tab's workspace. The shell attaches it before any screen runs."""
    return st.session_state["workspace"]


def identify() -> Tab | None:
    """Ask the browser which tab this is. None until it has answered."""
    mount = st.components.v2.component("pmu_planner_tab", js=_TAB_SCRIPT)
    known = bool(st.session_state.get("tab", {}).get("tab"))
    answer = mount(key="tab", data={"known": known}, on_tab_change=lambda: None).get("tab")
    if not answer:
        return None
    return Tab(str(answer["secret"]), str(answer["copyOf"] or ""), int(answer["height"]))


def attach(tab: Tab, create: Callable[[], Workspace]) -> Workspace:
    """Give this session its tab's workspace: the one from before a refresh, or a new one."""
    if "workspace" not in st.session_state:
        original = _REGISTRY.find(tab.copy_of)
        found = _REGISTRY.find(tab.secret) or (original.copy() if original else create())
        st.session_state["workspace"] = found
    st.session_state["window_height"] = tab.height
    _REGISTRY.keep(tab.secret, workspace())
    return workspace()


def map_height(reserved: int = 230) -> int:
    """The height at which a map fills the window, under `reserved` pixels of other things."""
    free = st.session_state["window_height"] - reserved
    return min(max(free, _MAP_HEIGHTS.start), _MAP_HEIGHTS.stop)
