"""Saving each tab's study on the planner's own computer, as it changes. Knows no Streamlit."""

from pmu_planner.ui.saving.autosave import Autosave, finish_saving
from pmu_planner.ui.saving.folder import MOVE, SWITCH, Saved, StudyFolder, chosen_folder, summary_of

__all__ = [
    "MOVE",
    "SWITCH",
    "Autosave",
    "Saved",
    "StudyFolder",
    "chosen_folder",
    "finish_saving",
    "summary_of",
]
