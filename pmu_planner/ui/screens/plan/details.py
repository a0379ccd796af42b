"""Under the map: the placement, and the equipment to order."""

import streamlit as st

from pmu_planner.plan import Plan
from pmu_planner.reports import equipment_table, placement_table
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import table
from pmu_planner.verdict import has_equipment

_HEIGHT = 320


def show(plan: Plan) -> None:
    st.subheader("Placement", anchor=False)
    table(placement_table(plan), height=_HEIGHT if plan.count > 8 else "auto")
    if has_equipment(plan.problem):
        order = equipment_table(plan)
        st.subheader("Equipment list", anchor=False)
        st.markdown(plain(order.note))
        table(order, height=_HEIGHT if plan.count > 8 else "auto")
