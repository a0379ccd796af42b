"""The link between a Streamlit session and its tab's workspace."""

from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple
from uuid import uuid4

import streamlit as st

from pmu_planner.ui.registry import Registry
from pmu_planner.ui.workspace import Workspace

_REGISTRY = Registry()
_SCRIPTS = {
    name: files("pmu_planner.ui").joinpath(f"static/{name}.js").read_text(encoding="utf-8")
    for name in ("tab", "connection")
}
_MAP_HEIGHTS = range(430, 1400)


class Tab(NamedTuple):
    secret: str
    copy_of: str
    """The secret of the tab that this one was duplicated from, if any."""
    is_back: bool
    """It has shown the dashboard before."""
    height: int


def workspace() -> Workspace:
    """This tab's workspace. The shell attaches it before any screen runs."""
    return st.session_state["workspace"]


def identify() -> Tab | None:
    """Ask the browser which tab this is. None until it has answered."""
    session = st.session_state.setdefault("session", uuid4().hex)
    mount = st.components.v2.component("pmu_planner_tab", js=_SCRIPTS["tab"])
    data = {"known": bool(st.session_state.get("tab", {}).get("tab")), "session": session}
    match mount(key="tab", data=data, on_tab_change=lambda: None).get("tab"):
        # A page from before a restart still sends the answer that it gave to the old session.
        case {"secret": str(secret), "height": int(height), **rest} if (
            secret and rest.get("session") == session
        ):
            return Tab(secret, str(rest.get("copyOf") or ""), bool(rest.get("isBack")), height)
    return None


def watch_connection(saves: bool) -> None:
    """Have the page say when it has lost the server, and whether its study will come back."""
    mount = st.components.v2.component("pmu_planner_connection", js=_SCRIPTS["connection"])
    mount(key="connection", data={"saves": saves}, on_reconnected_change=lambda: None)


def attach(tab: Tab, create: Callable[[Tab, Workspace | None], Workspace]) -> Workspace:
    """Give this session its tab's workspace: the one from before a refresh, or a new one."""
    if "workspace" not in st.session_state:
        found = _REGISTRY.find(tab.secret) or create(tab, _REGISTRY.find(tab.copy_of))
        st.session_state["workspace"] = found
    st.session_state["window_height"] = tab.height
    _REGISTRY.keep(tab.secret, workspace())
    return workspace()


def map_height(reserved: int = 230) -> int:
    """The height at which a map fills the window, under `reserved` pixels of other things."""
    free = st.session_state["window_height"] - reserved
    return min(max(free, _MAP_HEIGHTS.start), _MAP_HEIGHTS.stop)
