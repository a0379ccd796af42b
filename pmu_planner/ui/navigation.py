"""The screens, as the menu at the top lists them."""

import streamlit as st
from streamlit.navigation.page import Page

from pmu_planner.ui.launch import PAGES

_TITLES = {
    "": {
        "plan": "Plan",
        "grid": "Grid",
        "sites": "Sites",
        "rules": "Rules",
        "structure": "Structure",
    },
    "Questions": {
        "failures": "Failures",
        "reasons": "Reasons",
        "budget": "Budget",
        "electrical": "Electrical check",
        "solver": "Solver",
    },
}


def page(name: str) -> Page:
    """The screen whose script is `pages/<name>.py`; its address is `/<name>`."""
    title = next(titles[name] for titles in _TITLES.values() if name in titles)
    return st.Page(PAGES / f"{name}.py", title=title, url_path=name, default=name == "plan")


def sections() -> dict[str, list[Page]]:
    return {
        section: [page(name) for name in titles if (PAGES / f"{name}.py").is_file()]
        for section, titles in _TITLES.items()
    }
