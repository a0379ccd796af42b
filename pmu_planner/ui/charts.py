"""Plotly charts in one style, in colours that read on light and on dark.

Plotly reads some HTML in its labels. No chart shows text from a user's file, so none is escaped.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

import streamlit as st

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

COLOURS = {
    "blue": "#2f7fd1",
    "orange": "#e8850c",
    "green": "#1f9e6e",
    "red": "#dc4b4b",
    "purple": "#9467d8",
    "grey": "#8793a1",
}


def figure(x_title: str, y_title: str, height: int = 280) -> Figure:
    from plotly.graph_objects import Figure

    return Figure(
        layout={
            "height": height,
            "margin": {"l": 0, "r": 8, "t": 28, "b": 0},
            "xaxis": {"title": x_title},
            "yaxis": {"title": y_title},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "colorway": list(COLOURS.values()),
            # Streamlit styles the chart in the browser; Plotly's template would only slow it.
            "template": {"layout": {}},
        }
    )


def whole_ticks(counts: Collection[float]) -> int | None:
    """The step between ticks that keeps half a PMU off an axis, or None for Plotly's own."""
    return 1 if counts and max(counts) - min(counts) < 8 else None


def show_chart(
    chart: Figure, key: str | None = None, on_click: Callable[[], None] | None = None
) -> None:
    """`on_click` finds the clicked point in the session's state, under `key`."""
    config = {"displayModeBar": False}
    if on_click:
        st.plotly_chart(chart, key=key, config=config, on_select=on_click, selection_mode="points")
    else:
        st.plotly_chart(chart, key=key, config=config)
