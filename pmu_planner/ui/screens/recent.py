"""On the Grid screen: the studies that were saved on this computer, and where they are."""

import time

import streamlit as st

from pmu_planner.ui import visitor
from pmu_planner.ui.saving import MOVE, SWITCH, Saved, summary_of
from pmu_planner.ui.text import plain
from pmu_planner.ui.workspace import Workspace

_SEEN_AT_ONCE, _HEIGHT = 4, 240


def show(work: Workspace) -> None:
    folder = visitor.study_folder()
    if folder is None:
        reason = (
            f"`{SWITCH}` switches saving off"
            if visitor.is_local()
            else "other computers can reach it"
        )
        st.caption(f"This dashboard saves no studies, since {reason}. Download yours to keep it.")
        return
    studies = folder.recent()
    with st.container(border=True, gap="xsmall", key="recent"):
        st.markdown("**Recent studies**")
        height = _HEIGHT if len(studies) > _SEEN_AT_ONCE else "content"
        with st.container(border=False, height=height, gap="xsmall"):  # type: ignore[arg-type]
            for saved in studies:
                _row(work, saved)
        st.caption(
            f"Each tab's study is saved as it changes, in {plain(folder.path)}. To switch that "
            f"off, start the dashboard with `{SWITCH}=off`. `{MOVE}` moves the folder."
        )


def _row(work: Workspace, saved: Saved) -> None:
    is_open = saved.name == work.identity.name
    when = time.strftime("%d %b %Y, %H:%M", time.localtime(saved.time))
    about = summary_of(work.study) if is_open else saved.summary
    row = st.container(
        horizontal=True, vertical_alignment="center", wrap=False, key=f"recent.{saved.path.stem}"
    )
    row.container().markdown(
        f"{plain(saved.title)} :gray[· {'open in this tab' if is_open else when}]"
        + (f"  \n:small[:gray[{plain(about)}]]" if about else "")
    )
    row.button(
        "Reopen",
        key=f"reopen.{saved.path.stem}",
        on_click=work.open,
        args=(saved.title, saved.read),
        disabled=is_open,
    )
