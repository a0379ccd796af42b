"""pypowsybl's built-in networks, as files."""

import io
import zipfile
from functools import cache

import pytest

from tests.formats.support import edges_of

powsybl = pytest.importorskip("pypowsybl")

FOUR_SUBSTATIONS = "four_substations_node_breaker_network"
TIE_LINES = "eurostag_tutorial_example1_with_tie_lines_and_areas"


def built_in(name):
    return getattr(powsybl.network, f"create_{name}")()


def exported(network, format):
    return network.save_to_binary_buffer(format).getvalue()


def imported(data):
    return powsybl.network.load_from_binary_buffer(io.BytesIO(data))


def solved(network):
    """Its buses after pypowsybl's load flow, with one slack bus and no limits, as in ours."""
    options = powsybl.loadflow.Parameters(
        distributed_slack=False,
        use_reactive_limits=False,
        read_slack_bus=False,
        provider_parameters={
            "slackBusSelectionMode": "LARGEST_GENERATOR",
            "newtonRaphsonConvEpsPerEq": "1e-9",
            "plausibleActivePowerLimit": "1e9",
        },
    )
    assert powsybl.loadflow.run_ac(network, options)[0].status.name == "CONVERGED"
    return network.get_buses()


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@cache
def _cgmes(name):
    return exported(built_in(name), "CGMES")


def cgmes_files(name="ieee14"):
    """The texts of file_EQ.xml, file_TP.xml, file_SSH.xml and file_SV.xml, by name."""
    return {file: data.decode() for file, data in members(_cgmes(name)).items()}


def as_ucte(name):
    """A built-in IEEE case under the ids that UCTE demands, without which none can be written."""
    source, network = built_in(name), powsybl.network.create_empty()
    codes = {bus: f"{'FD'[at % 2]}N{at:04d}11" for at, bus in enumerate(source.get_buses().index)}
    for code in codes.values():
        network.create_substations(id=code[:6], country={"F": "FR", "D": "DE"}[code[0]])
        network.create_voltage_levels(
            id=code[:7], substation_id=code[:6], nominal_v=380, topology_kind="BUS_BREAKER"
        )
        network.create_buses(id=code, voltage_level_id=code[:7])
    for at, row in enumerate(source.get_branches().itertuples()):
        one, other = codes[row.bus1_id], codes[row.bus2_id]
        ends = {"voltage_level1_id": one[:7], "voltage_level2_id": other[:7]}
        network.create_lines(
            id=f"{one} {other} {at % 9 + 1}", bus1_id=one, bus2_id=other, r=1, x=9, **ends
        )
    for code in map(codes.get, set(source.get_loads()["bus_id"])):
        network.create_loads(id=f"{code}L", voltage_level_id=code[:7], bus_id=code, p0=9, q0=2)
    return exported(network, "UCTE")


def whole(grid):
    """All that must not depend on the order of a file."""
    return grid.buses, edges_of(grid), grid.substations, grid.facts


def notes_of(grid):
    return "\n".join(grid.notes)
