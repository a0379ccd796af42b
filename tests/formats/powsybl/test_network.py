"""Grids from pypowsybl's networks, against its own counts and its own load flow."""

import cmath
import math
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from pmu_planner.formats import load_grid, read_grid
from pmu_planner.formats.powsybl.names import distinct
from tests.formats.powsybl.files import (
    FOUR_SUBSTATIONS,
    TIE_LINES,
    as_ucte,
    built_in,
    exported,
    imported,
    notes_of,
    powsybl,
    whole,
)
from tests.formats.support import has_edge, voltages_of

IN_BOTH = [
    "ieee14",
    "ieee118",
    TIE_LINES,
    FOUR_SUBSTATIONS,
    "metrix_tutorial_six_buses_network",
    "dc_detailed_lcc_bipole_ground_return_with_dc_line_segments_network",
]
# pypowsybl cannot write these as CGMES, or not so that it can read them again.
IN_XIIDM = ["micro_grid_be_network", "micro_grid_nl_network", "ac_dc_bipolar_network"]


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "format"),
    [
        *[(name, "CGMES") for name in IN_BOTH],
        *[(name, "XIIDM") for name in (*IN_BOTH, *IN_XIIDM, "ieee300")],
        *[(name, "UCTE") for name in ("ieee14", "ieee118")],
    ],
)
def test_counts_are_those_of_pypowsybl(name, format):
    data = as_ucte(name) if format == "UCTE" else exported(built_in(name), format)
    grid, network = read_grid(data, "upload"), imported(data)
    buses, stars = network.get_buses(), len(network.get_3_windings_transformers())
    assert grid.notes[0].startswith(f"Read as {format}:")
    assert (len(grid.buses), len(grid.star_points)) == (len(buses) + stars, stars)
    assert len(grid.branches) == len(network.get_branches()) + 3 * stars
    assert len(grid.islands) == buses["synchronous_component"].nunique()
    assert len(set(grid.facts.substations.values())) == len(network.get_substations())
    if "dc_" not in name:
        ties = network.get_boundary_lines().query("paired").index
        feeding = network.get_injections().drop(ties)
        feeding = feeding.query("type not in ('SHUNT_COMPENSATOR', 'BUSBAR_SECTION')")
        assert len(grid.buses) - len(grid.zero_injection) == feeding["bus_id"].nunique()
    assert not any(re.search("[0-9a-f]{8}-", bus) for bus in grid.ids)


def test_ieee_118_has_the_zero_injection_buses_of_the_literature():
    published = (5, 9, 30, 37, 38, 63, 64, 68, 71, 81)
    assert load_grid(built_in("ieee118")).zero_injection == {f"B{bus}" for bus in published}


def with_one_end_open():
    network = built_in("ieee14")
    network.update_lines(id="L2-3-1", connected2=False)
    return network


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("ieee300", 1e-6),
        (TIE_LINES, 1e-6),
        (FOUR_SUBSTATIONS, 1e-6),
        ("one end open", 1e-6),
        # The losses of boundary lines are taken at the rated voltage.
        ("micro_grid_be_network", 1e-3),
        ("micro_grid_nl_network", 1e-3),
    ],
)
def test_the_power_flow_is_that_of_pypowsybl(name, tolerance):
    network = with_one_end_open() if name == "one end open" else built_in(name)
    flow = powsybl.loadflow
    options = flow.Parameters(
        distributed_slack=False,
        use_reactive_limits=False,
        read_slack_bus=False,
        component_mode=flow.ComponentMode.ALL_CONNECTED,
        provider_parameters={
            "slackBusSelectionMode": "LARGEST_GENERATOR",
            "newtonRaphsonConvEpsPerEq": "1e-9",
            "plausibleActivePowerLimit": "1e9",
        },
    )
    if name == FOUR_SUBSTATIONS:  # Its own choice of slack bus would not hold a voltage.
        options.provider_parameters = options.provider_parameters | {
            "slackBusSelectionMode": "NAME",
            "slackBusesIds": "S1VL2_0,S3VL1_0",
        }
    assert all(result.status.name == "CONVERGED" for result in flow.run_ac(network, options))
    grid = load_grid(network)
    ours, theirs = voltages_of(grid), {}
    nodes = network.get_busbar_sections(attributes=["name", "bus_id"])
    nodes = nodes if len(nodes) else network.get_bus_breaker_view_buses()
    solved = network.get_buses()
    for node in nodes.itertuples():
        bus = grid.bus(node.Index if node.Index in grid else node.name)
        size, degrees = solved.loc[node.bus_id, ["v_mag", "v_angle"]]
        theirs[bus.id] = cmath.rect(size / bus.kv, math.radians(degrees))
    assert theirs.keys() == set(grid.ids) - grid.star_points
    for island in grid.islands:
        first, *others = (bus for bus in grid.ids_of(island) if bus in theirs)
        turn = cmath.rect(1, cmath.phase(theirs[first] / ours[first]))
        for bus in (first, *others):
            assert ours[bus] * turn == pytest.approx(theirs[bus], abs=tolerance), bus


def test_facts_of_four_substations():
    grid = load_grid(built_in(FOUR_SUBSTATIONS))
    assert grid.substations == ("S1", "S1", "S2", "S3", "S4")
    assert grid.bus("S1VL2_BBS2").id == "S1VL2_BBS1"
    assert grid.facts.capacities == {"S1VL2_BBS1": 500, "S2VL1_BBS": 100, "S3VL1_BBS": 400}
    assert grid.facts.dc_terminals == {"S1VL2_BBS1", "S2VL1_BBS", "S3VL1_BBS"}
    assert not has_edge(grid, "S1VL2_BBS1", "S2VL1_BBS")
    assert "Left out 2 DC lines" in notes_of(grid)


def test_areas_go_by_name_and_else_by_country():
    areas = load_grid(built_in(TIE_LINES)).facts.areas
    assert (areas["NHV1"], areas["NHV2"]) == ("Control Area A", "Control Area B")
    assert set(load_grid(built_in("micro_grid_be_network")).facts.areas.values()) == {"BE"}


def test_substations_of_one_name_stay_apart():
    network = built_in(FOUR_SUBSTATIONS)
    network.update_substations(id=["S2", "S3", "S4"], name=["Mill"] * 3, country=["FR", "FR", "BE"])
    assert load_grid(network).substations[2:] == ("Mill (FR) #1", "Mill (FR) #2", "Mill (BE)")


def test_a_numbered_name_never_takes_that_of_another():
    names = distinct({"a": ["X"], "b": ["X"], "c": ["X #1"]})
    assert names == {"a": "X #2", "b": "X #3", "c": "X #1"}


def test_what_is_disconnected_is_noted_and_still_an_injection():
    network = built_in("ieee14")
    network.update_generators(id="B8-G", connected=False)
    network.update_lines(id="L2-3-1", connected2=False)
    network.create_buses(id="Spare", voltage_level_id="VL1")
    grid = load_grid(network)
    assert grid.zero_injection == {"B7"}
    assert "B8" not in grid.facts.capacities
    assert not has_edge(grid, "B2", "B3")
    assert all(name in notes_of(grid) for name in ("injection: B8-G", "L2-3-1", "Spare"))


def test_a_load_behind_an_open_breaker_is_still_an_injection():
    network = built_in(FOUR_SUBSTATIONS)
    network.disconnect("LD1")
    grid = load_grid(network)
    assert "S1VL1_BBS" not in grid.zero_injection
    assert "injection: LD1" in notes_of(grid)


def test_an_open_coupler_splits_a_bus():
    network = built_in(FOUR_SUBSTATIONS)
    network.open_switch("S1VL2_COUPLER")
    assert {"S1VL2_BBS1", "S1VL2_BBS2"} < set(load_grid(network).ids)


def test_the_converters_of_a_dc_grid_are_dc_terminals():
    grid = load_grid(built_in("dc_detailed_lcc_bipole_ground_return_network"))
    assert grid.facts.dc_terminals == {bus.id for bus in grid.buses if bus.kv == 150}
    assert not grid.facts.dc_terminals & grid.zero_injection
    assert "No electrical check" in notes_of(grid)


def test_a_network_in_per_unit_gives_the_same_grid_and_stays_so():
    network = built_in("ieee14")
    plain = load_grid(network)
    network.per_unit = True
    assert load_grid(network).electrical == plain.electrical
    assert network.per_unit


def test_threads_read_side_by_side():
    files = [exported(built_in("ieee14"), format) for format in ("CGMES", "XIIDM")] * 2
    with ThreadPoolExecutor(4) as pool:
        grids = list(pool.map(read_grid, files, "abcd"))
    assert [len(grid.buses) for grid in grids] == [14] * 4
    assert whole(grids[0]) == whole(grids[2])
