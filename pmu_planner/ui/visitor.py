"""What the visitor of this session may do with the files of the server's computer."""

import streamlit as st

from pmu_planner.ui import opening
from pmu_planner.ui.saving import StudyFolder, chosen_folder


def is_local() -> bool:
    address = st.get_option("server.address")
    return opening.may_read_paths(address, st.context.headers, st.context.url)


def study_folder() -> StudyFolder | None:
    """Where this visitor's studies are saved. A shared dashboard saves and lists none."""
    return chosen_folder() if is_local() else None
