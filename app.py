"""The dashboard: `streamlit run app.py`."""

import streamlit as st

from pmu_planner.ui.guard import on_script_error
from pmu_planner.ui.launch import SHELL, lifespan

# Streamlit looks for this assignment. The shell lies elsewhere because the `pages` folder beside
# a main script would let a direct link to a page skip that script.
app = st.App(SHELL, lifespan=lifespan, on_script_error=on_script_error)
