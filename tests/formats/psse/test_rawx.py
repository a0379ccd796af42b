"""PSS/E RAWX files."""

import json
import random

import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid
from tests.formats.psse.files import DATA, noted, read, topology_of
from tests.formats.support import FAULTS, SAMPLES, edges_of, graph_of, voltages_of

THREE_BUSES = (DATA / "three_buses.rawx").read_text()


def rawx(**tables):
    """The chain 1-2-3 with further tables, each given as its fields and then its rows."""
    content = json.loads(THREE_BUSES)
    for name, (fields, *rows) in tables.items():
        content["network"][name] = {"fields": fields.split(), "data": rows}
    return json.dumps(content, sort_keys=True)


@pytest.mark.parametrize("ending", ["raw", "rawx"])
@pytest.mark.parametrize("maker", ["create_ieee118", "create_micro_grid_be_network"])
def test_files_that_powsybl_wrote_have_the_counts_that_it_reads(maker, ending, tmp_path):
    networks = pytest.importorskip("pypowsybl.network")
    file = tmp_path / f"grid.{ending}"
    choices = {"psse.export.update": "false", "psse.export.raw-format": str(ending == "raw")}
    getattr(networks, maker)().save(file, "PSS/E", choices)
    grid, theirs = load_grid(file), networks.load(file)
    stars = len(theirs.get_3_windings_transformers())
    assert len(grid.buses) == len(theirs.get_buses()) + stars
    assert len(grid.branches) == len(theirs.get_branches()) + 3 * stars


def test_the_substation_sample_as_tables_in_any_order():
    impedances = [0.002, 0.06, 0.003, 0.09, 0.004, 0.16]
    buses = [[10, 400, 3], [20, 400], [21, 400], [30, 110], [31, 110], [40, 20], [50, 400]]
    tables = {
        "bus": ["ibus baskv ide", *buses, [60, 110, None], [70, 110, 4]],
        "load": ["pl ql ibus", [80, 20, 30], [45, 10, 31]],
        "fixshunt": ["ibus bl", [40, 10]],
        "generator": ["ibus pg vs pt", [10, 125, 1.03, 300]],
        "acline": [
            "ibus jbus rpu xpu bpu stat",
            *([10, 20, 0.002, 0.02, 0.2], [21, 50, 0.001, 0.01, 0.1], [10, 50, 0, 0.03, 0, 0]),
            *([31, bus, 0.02, 0.07, 0.01, 1] for bus in (30, 60, 70)),
        ],
        "sysswd": ["ibus jbus stat", [20, 21, 1], [30, 60, 0]],
        "transformer": [
            "ibus jbus kbus stat r1_2 x1_2 r2_3 x2_3 r3_1 x3_1",
            *([20, 30, 40, 1, *impedances], [21, 30, 40, 3, *impedances]),
        ],
        "vscdc": [
            "name mdc ibus1 type1 mode1 ibus2 type2 mode2 dcset2",
            ["LINK", 1, 50, 1, 2, 60, 2, 2, 20],
        ],
    }
    sample, grid = load_grid(SAMPLES / "substation.raw"), read(rawx(**tables))
    assert graph_of(grid) == graph_of(sample)
    assert grid.facts == sample.facts
    assert voltages_of(grid) == pytest.approx(voltages_of(sample))
    chance = random.Random(1)
    for _ in range(10):
        shuffled = {
            name: [fields, *chance.sample(rows, len(rows))]
            for name, (fields, *rows) in tables.items()
        }
        assert topology_of(read(rawx(**shuffled))) == topology_of(sample)


@pytest.mark.parametrize(
    "tables",
    [
        {"twotermdc": ["name mdc ipr ipi", ["DC", 1, 1, 2]]},
        {"ntermdc": ["name nconv mdc", ["M", 1, 1]], "ntermdcconv": ["name ib", ["M", 2]]},
        {"facts": ["name ibus jbus", ["F", 2, 0]]},
        {"gne": ["name nterm bus1 bus2", ["G", 2, 1, 2]]},
        {"indmach": ["ibus", [2]]},
        {"battery": ["ibus size", [2, 7]]},
        {"battery": ["where size", [2, 7]]},
        {"load": ["ibus megawatts", [2, 7], [3, 1]]},
    ],
    ids=str,
)
def test_devices_and_unknown_data_are_injections(tables):
    assert read(rawx()).zero_injection == {"2"}
    assert not read(rawx(**tables)).zero_injection


def test_unknown_tables_and_fields_are_reported_and_known_ones_are_not():
    tables = {
        "bus": ["ibus nvhi colour", [1], [2], [3]],
        "zone": ["izone zoname", [2, "Z"]],
        "droop": ["name", ["D"]],
        "empty": ["ibus jbus"],
    }
    assert [note for note in read(rawx(**tables)).notes if "Did not" in note] == [
        "Did not read the unknown field 'colour' of table 'bus'.",
        "Did not read the unknown table 'droop'.",
    ]


def test_areas_dummy_buses_and_switchyards():
    grid = read(rawx(area=["iarea arname", [1, "NORTH "]], msline=["ibus jbus dum1", [1, 3, 2]]))
    assert (grid.facts.areas["1"], grid.facts.line_points) == ("NORTH", {"2"})
    grid = read(
        rawx(
            sub=["isub name", [7, "END"]],
            subnode=["isub inode ibus", [7, 1, 3], [7, 2, 3], [7, 3, 3]],
            subswd=["isub inode jnode stat", [7, 1, 2, 0], [7, 1, 3, 1]],
            subterm=["isub inode type eqid ibus jbus", [7, 2, "B", "1", 3, 2], [7, 3, "L", "1", 3]],
        )
    )
    assert (edges_of(grid), grid.facts.substations) == ({frozenset("12"): 1}, {"3": "END"})
    assert noted(grid, "behind an open switch")


@pytest.mark.parametrize(
    "name", ["36_rating_names", "_more_values_than_fields", "_odd_first_table"]
)
def test_version_36_and_irregular_files(name):
    grid = read((FAULTS / f"rawx{name}.rawx").read_text())
    assert (len(grid.buses), len(grid.circuits), grid.zero_injection) == (5, 4, set("234"))
    assert not noted(grid, "Did not")


def test_the_tables_that_version_36_adds_name_no_injection():
    grid = read(
        rawx(
            voltagedroop=["name status regbus", ["D", 1, 2]],
            swdratset=["rsetnam desc rate1", ["R", "", 2]],
            loadtype=["name desc", ["2", ""]],
            interface=["name inum type", ["I", 2, 1]],
            itfelmt=["name type inum jnum", ["I", 1, 1, 2]],
        )
    )
    assert (grid.zero_injection, grid.notes) == ({"2"}, read(rawx()).notes)


@pytest.mark.parametrize("ratings", [["SET"], [1, 1, 1], [1] * 12])
def test_ratings_in_place_of_their_set_do_not_shift_the_status(ratings):
    for closed in (0, 1):
        grid = read(rawx(sysswd=["ibus jbus rsetnam stat", [1, 3, *ratings, closed]]))
        assert len(grid.buses) == 3 - closed


def test_values_beyond_the_fields_are_noted():
    grid = read(rawx(bus=["ibus ide", [1, 3, 7], [2, 1], [3, 1]]))
    assert noted(grid, "beyond the table's fields were not read: bus row 1.")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rawx(tie=["ibus jbus", [1, 3]]), "unknown table 'tie' may join buses"),
        (rawx(acline=["ibus jbus status", [1, 2, 0]]), "'status' of table 'acline' may change"),
        (rawx(acline=["ibus xpu", [1, 0.1]]), "table 'acline': the field 'jbus' is missing"),
        (rawx(acline=["ibus jbus", [1, 2], [1, 9]]), "acline row 2: bus 9 is not"),
        (rawx(acline=["ibus jbus", [1, 2, 0]]), "row 1: it has more values .* one may be 'stat'"),
        (rawx(subnode=["isub inode ibus", [4, 1, 1]]), "substation 4 is not in table 'sub'"),
        (THREE_BUSES.replace('"load"', '"acline"'), "'acline' more than once"),
        (THREE_BUSES[:-30], "line 6: the JSON is damaged or cut off"),
        ('{"network": {"load": {"fields": []}}}', "no 'network' with a 'bus' table"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
