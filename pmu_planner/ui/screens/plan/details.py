"""Under the map: the placement, as a list to order from where equipment is specified."""

import streamlit as st

from pmu_planner.plan import Plan
from pmu_planner.reports import equipment_table, html_table, placement_table, with_titles
from pmu_planner.ui.session import workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import table
from pmu_planner.verdict import has_equipment

_SHOWN_WHOLE = 16
"""So few rows need no sorting, and a data frame would add seconds to the first screen."""


def show(plan: Plan) -> None:
    is_order = has_equipment(plan.problem)
    currency = workspace().report.currency
    listed = equipment_table(plan, currency) if is_order else placement_table(plan)
    listed = with_titles(listed, plan.problem)
    st.subheader("Equipment list" if is_order else "Placement", anchor=False)
    if is_order:
        st.markdown(plain(listed.note))
    if len(listed.rows) <= _SHOWN_WHOLE:
        st.container(key="placement_list").html(html_table(listed))
    else:
        table(listed, column_config={"Currents": st.column_config.Column(width=250)})
