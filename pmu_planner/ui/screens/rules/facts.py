"""Controls for which a grid may lack the facts."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pmu_planner.model import Grid


def has_voltages(grid: Grid) -> bool:
    return any(bus.kv for bus in grid.buses)


@contextmanager
def unless_given(fact: str, is_given: bool) -> Iterator[bool]:
    """Gives whether the fact is missing, and if so says that under the control."""
    with st.container(gap="xxsmall"):
        yield not is_given
        if not is_given:
            st.caption(f"This grid does not give its {fact}.")
