"""A page with only the map, on a grid whose first buses show every case. `?buses=` sets its size.

a (PMU) ── b ── c ── <b>x</b> ═══ e ── star ── 0 ── 1 ── …
"""

import time
from dataclasses import replace

import streamlit as st

from pmu_planner.model import Branch, Bus, Device, Facts, Grid, Problem, Site
from pmu_planner.observability import Observation
from pmu_planner.ui.network import Buses, Edges, Layer, Scale, show_network

MARKUP = "<b>x</b>"


@st.cache_resource
def chain(size):
    """Numbered buses snake through rows of 50. They are no zero-injection buses."""
    named = [
        Bus("a", "North <img src=x>", 138.0, aliases=("a2",)),
        Bus("b", zero_injection=True),
        Bus("c", zero_injection=True),
        Bus(MARKUP),
        Bus("e"),
        Bus("star", star_point=True),
    ]
    buses = named + [Bus(str(number)) for number in range(size - len(named))]
    rows = [divmod(at, 50) for at in range(size)]
    places = [(49 - column if row % 2 else column, -row) for row, column in rows]
    buses = [bus._replace(position=place) for bus, place in zip(buses, places, strict=True)]
    branches = [Branch(buses[at].id, buses[at + 1].id) for at in range(size - 1)]
    return Grid("Chain", buses, [*branches, Branch(MARKUP, "e")])


def set_status(bus, status):
    state.problem = state.problem.with_sites({bus: Site(status=status)})
    state.clicks.append(f"{bus}:{status}")


def select(bus):
    state.selected = bus


state, query = st.session_state, st.query_params
if "problem" not in state:
    grid = chain(int(query["buses"]))
    state.problem = Problem(grid, "zero-injection", installed=["a"], exempt=["0"])
    state.clicks, state.selected = [], None
problem, extras = state.problem, {}
if "joint" in query:
    # Two equations, at p and q, share the two unknowns u and v.
    ends = ["mp", "mq", "pu", "pv", "qu", "qv"]
    buses = [Bus(name, zero_injection=name in "pq") for name in "mpquv"]
    grid = Grid("Joint", buses, [Branch(*pair) for pair in ends])
    problem = Problem(grid, "zero-injection-joint", pinned=["m"])
placement = problem.fixed
if "equipment" in query:
    # Two PMUs at 1 read a branch each, and the one at 6 reads the way back alone.
    grid = problem.grid
    areas = {bus: "In" if at < 16 else "Out" for at, bus in enumerate(grid.ids)}
    grid = state.setdefault("grid", replace(grid, facts=Facts(areas=areas)))
    meters = [("flow", "3", "2"), ("injection", "3")]
    problem = Problem(grid, "direct", area="In", channels=1, pmus_per_bus=2, meters=meters)
    placement = [Device("1", (6,)), Device("1", (7,)), Device("6", (11,))]
if "area" in query:
    # Without coordinates. Bus 10 is the border, and transformers join 2, 3 and 4 in one substation.
    grid = problem.grid
    names = {"2": "Mill 1", "3": "Mill 2", "4": "Mill 3"}
    buses = [bus._replace(position=None, name=names.get(bus.id, "")) for bus in grid.buses]
    branches = [
        branch._replace(kind="transformer") if at in (8, 9) else branch
        for at, branch in enumerate(grid.branches)
    ]
    areas = {bus: "In" if at < 16 else "Out" for at, bus in enumerate(grid.ids)}
    if not problem.area:
        grid = Grid("Chain", buses, branches, facts=Facts(areas=areas))
        sites = {"pinned": ["2", "3"], "installed": ["50"], "exempt": ["1"]}
        problem = state.problem = Problem(grid, "direct", area="In", **sites)
    placement = problem.fixed
    extras = {"overlays": [Buses("Blinded", ["8", "60", "61"])]}
if "levels" in query:
    # 400 kV as far as bus 9, then a transformer, and 110 kV beyond. Bus 5 has a plant.
    grid = problem.grid
    buses = [
        bus._replace(kv=None if bus.star_point else 400.0 if at < 16 else 110.0)
        for at, bus in enumerate(grid.buses)
    ]
    grid = replace(grid, buses=buses, facts=Facts(capacities={"5": 50.0}))
    problem = state.setdefault("levelled", Problem(grid, "direct", pinned=["3", "20"]))
    placement = problem.fixed
if "overlays" in query:
    extras = {
        "overlays": [
            Buses(f"Row {MARKUP}", ["10", "11"], "purple", "hexagon"),
            Edges("Chain", [("11", "12")], arrows=True),
            Buses("Empty", []),
        ],
        "scale": Scale("Error", {"10": 0.01, "11": 100, "12": float("nan")}, "%", log=True),
        "notes": {"10": f"Note {MARKUP}"},
        "focus": ["10", "11", "12"],
    }
# A slow run, so that clicks arrive while the script is busy.
time.sleep(0.1)
st.set_page_config(layout="wide")
show_network(
    problem,
    key="test",
    observation=Observation(problem, placement),
    animate=True,
    selected=state.selected,
    on_status=set_status,
    on_select=select,
    layers=[Layer("Tens", lambda: [Buses("Ten", ["10"])])],
    **extras,
)
st.text(f"Clicks {' '.join(state.clicks)} selected {state.selected}")
