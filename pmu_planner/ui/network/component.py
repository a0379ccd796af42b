"""Mounting the map in a Streamlit page.

Streamlit sends a component again whenever any of its data changes. So the map is two components:
a large one that stays the same for a grid, and a small invisible one for state and clicks.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence

import streamlit as st

from pmu_planner.model import Device, Placement, Problem, SiteStatus
from pmu_planner.observability import Observation
from pmu_planner.ui.network import encoding, structure
from pmu_planner.ui.network.bundle import bundle_of, source
from pmu_planner.ui.network.clicks import Inbox
from pmu_planner.ui.network.overlays import Buses, Edges, Layer, Regions, Scale, Structure

_mount = st.components.v2.component("pmu_planner_map", js=source("mount.js"))


def show_network(
    problem: Problem,
    *,
    key: str,
    site_marks: bool = True,
    observation: Observation | None = None,
    pmus: Placement = (),
    animate: bool = False,
    added: Iterable[str] = (),
    removed: Iterable[str] = (),
    overlays: Sequence[Buses | Edges | Structure | Regions] = (),
    layers: Sequence[Layer] = (),
    scale: Scale | None = None,
    notes: Mapping[str, str] | None = None,
    focus: Iterable[str] = (),
    selected: str | None = None,
    on_status: Callable[[str, SiteStatus], None] | None = None,
    on_select: Callable[[str], None] | None = None,
    select_hint: str = "Click a bus to select it",
) -> None:
    """Draw a problem's grid, fitted to its study area, with its sites and meters.

    `observation` colours the buses, and `animate` adds its player; without one, `pmus` are drawn
    alone, with their wiring if they are devices. `notes` add hover text. The view moves to `focus`
    when that set changes. `on_status` and `on_select` run before the rerun, once for each click and
    in order. `layers` are offered in the Layers menu. The map reaches to the bottom of the window.
    """
    grid = problem.grid
    placed = list(pmus) if observation is None else observation.devices
    devices = [one for one in placed if isinstance(one, Device)]
    inbox: Inbox = st.session_state.setdefault(f"map-inbox-{key}", Inbox())
    state_key = f"map-state-{key}"
    switched_on: dict[str, bool] = st.session_state.setdefault(f"map-layers-{key}", {})
    offered = {layer.label: switched_on.get(layer.label, False) for layer in layers}
    extras = [group for layer in layers if offered[layer.label] for group in layer.overlays()]
    laid = [*extras, *overlays]

    def handle(target: str, action: str) -> None:
        if action in ("show", "hide"):
            switched_on[target] = action == "show"
        elif action == "select" and on_select:
            on_select(target)
        elif action != "select" and on_status:
            on_status(target, SiteStatus(action))

    def receive() -> None:
        message = st.session_state[state_key].get("clicks")
        if message and message["digest"] == bundle.digest:
            inbox.deliver(message, handle)

    with st.container(gap=None):
        with st.spinner("Laying out the network…"):
            bundle, area = bundle_of(grid), encoding.study_area(problem)
        state = {
            "key": key,
            "digest": bundle.digest,
            "acknowledged": [inbox.sender, inbox.number],
            "canEdit": on_status is not None,
            "canSelect": on_select is not None,
            "selectHint": select_hint,
            "sites": encoding.site_marks(problem) if site_marks else None,
            "area": area,
            "wiring": encoding.wiring(problem, devices),
            "colouring": None if observation is None else encoding.colouring(observation),
            "animate": animate and observation is not None,
            "pmus": encoding.bus_set(
                grid, (one.bus for one in problem.devices(placed)) if observation is None else ()
            ),
            "added": encoding.bus_set(grid, added),
            "removed": encoding.bus_set(grid, removed),
            "selected": encoding.bus_set(grid, () if selected is None else [selected]),
            "focus": encoding.bus_set(grid, focus),
            "overlays": [
                encoding.overlay(grid, one) for one in laid if isinstance(one, Buses | Edges)
            ],
            "structure": structure.encoded(grid, laid),
            "layers": offered,
            "scale": scale and encoding.colour_scale(grid, scale),
            "notes": encoding.by_index(grid, notes or {}),
        }
        _mount(key=f"map-{key}", data=f"{key}\n".encode() + bundle.data)
        # In a list, or Streamlit would import pandas to look for data frames in it.
        _mount(key=state_key, data=[state], on_clicks_change=receive)
