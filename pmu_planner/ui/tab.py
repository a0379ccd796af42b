"""The link between a Streamlit session and its tab's workspace."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import NamedTuple
from uuid import uuid4

import streamlit as st

from pmu_planner.ui.registry import Registry
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import currency_of
from pmu_planner.wording import priced_in

_REGISTRY = Registry()
_HEIGHTS = range(430, 1400)


class Tab(NamedTuple):
    secret: str
    copy_of: str
    """The secret of the tab that this one was duplicated from, if any."""
    is_back: bool
    """It has shown the dashboard before."""
    height: int


@cache
def script(name: str) -> str:
    return files("pmu_planner.ui").joinpath(f"static/{name}.js").read_text(encoding="utf-8")


def workspace() -> Workspace:
    """This tab's workspace. The shell attaches it before any screen runs."""
    return st.session_state["workspace"]


def identify() -> Tab | None:
    """Ask the browser which tab this is. None until it has answered."""
    session = st.session_state.setdefault("session", uuid4().hex)
    mount = st.components.v2.component("pmu_planner_tab", js=script("tab"))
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
    mount = st.components.v2.component("pmu_planner_connection", js=script("connection"))
    mount(key="connection", data={"saves": saves}, on_reconnected_change=lambda: None)


def attach(tab: Tab, create: Callable[[Tab, Workspace | None], Workspace]) -> Workspace:
    """Give this session its tab's workspace: the one from before a refresh, or a new one."""
    if "workspace" not in st.session_state:
        found = _REGISTRY.find(tab.secret) or create(tab, _REGISTRY.find(tab.copy_of))
        st.session_state["workspace"] = found
    st.session_state["window_height"] = tab.height
    _REGISTRY.keep(tab.secret, workspace())
    return workspace()


@contextmanager
def in_study_currency() -> Iterator[None]:
    """For a whole run, and for each fragment, which runs again on its own."""
    work = workspace()
    with priced_in(currency_of(work.problem, work.report.currency)):
        yield


def free_height(reserved: int) -> int:
    """The height at which a table or a chart fills the window, beside `reserved` other pixels."""
    free = st.session_state["window_height"] - reserved
    return min(max(free, _HEIGHTS.start), _HEIGHTS.stop)
