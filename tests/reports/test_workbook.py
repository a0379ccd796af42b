import io
from dataclasses import replace

import openpyxl
import pytest

from pmu_planner import Branch, Bus, Grid, InputError, Plan, Problem, ReportSettings, solve
from pmu_planner import excel_workbook as workbook_of
from pmu_planner.analysis import single_failures
from pmu_planner.analysis.siting import siting_table
from pmu_planner.formats import to_csv
from pmu_planner.formats.tables.placement import read_devices
from pmu_planner.model import Facts
from pmu_planner.reports import equipment_table, with_titles
from tests.reports.awkward import GRID, IDS
from tests.reports.test_equipment import PLAN
from tests.reports.test_html_report import PATH

NAMED = Grid(
    "Named",
    [Bus("1", "MILL 10 0", 230), Bus("2", "MILL 9 0", 230), Bus("3", "MILL 9 1", 115)],
    [Branch("1", "2"), Branch("1", "2"), Branch("2", "3", kind="transformer")],
)
NAMED_PLAN = Plan.checked(Problem(NAMED, pmu_cost=5), [1, 2])


def opened(plan, **settings):
    return openpyxl.load_workbook(io.BytesIO(workbook_of(plan, report=ReportSettings(**settings))))


def test_the_order_adds_up_to_the_plan():
    heading, *rows = opened(PLAN, currency="EUR")["Order"].values
    assert heading[4:7] == ("PMU cost (EUR)", "Substation cost (EUR)", "Cost (EUR)")
    assert [row[:7] for row in rows] == [
        ("<b>A</b>", "1 (400 kV); 3 (110 kV)", 2, 1, 30.3, 1000, 1030.3),
        ("B", "2 (110 kV)", 1, 1, 10.1, 0, 10.1),
        ("Total", None, 3, 2, 40.4, 1000, PLAN.cost),
    ]


def test_the_wiring_has_a_row_for_each_channel():
    assert list(opened(NAMED_PLAN)["Wiring"].values)[1:] == [
        ("MILL 9", 1, "new", "2", "MILL 9 0", 230, *circuit)
        for circuit in [
            (1, "line", "1", "1", "MILL 10 0", 230, "MILL 10"),
            (2, "line", "2", "1", "MILL 10 0", 230, "MILL 10"),
            (3, "transformer", "1", "3", "MILL 9 1", 115, "MILL 9"),
        ]
    ] + [
        ("MILL 10", 1, "new", "1", "MILL 10 0", 230, at, "line", str(at), *NAMED.buses[1][:3], far)
        for at, far in [(1, "MILL 9"), (2, "MILL 9")]
    ]


def test_the_wiring_follows_the_devices_and_the_files_circuit_ids():
    rows = list(opened(PLAN)["Wiring"].values)[1:]
    assert [(*row[1:4], *row[6:10]) for row in rows] == [
        (1, "new", "1", 1, "line", "BL", "2"),
        (2, "new", "3", None, "voltage only", None, None),
        (1, "installed", "2", 1, "line", "1", "3"),
        (2, "new", "2", 1, "line", "1", "1"),
    ]


def test_the_buses_are_those_of_the_study_area():
    book = opened(PLAN, title="Line study")
    assert book.sheetnames == ["Order", "Wiring", "Buses", "Assumptions", "Meters"]
    assert [row[0] for row in book["Buses"].values] == ["Bus", "1", "2", "3", "4"]
    assert ("Study", "Title", "Line study") in book["Assumptions"].values


def test_users_text_stays_text():
    grid = replace(GRID, notes=("a\x07b" + "x" * 40_000,))
    plan = Plan.checked(Problem(grid, substations={bus: bus for bus in IDS}), IDS)
    book = opened(plan, title="=1+1", author="@me\x01")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [row[:3] for row in book["Buses"].values][1:] == [bus[:3] for bus in grid.buses]
    assert {row[0] for row in book["Order"].values} >= set(IDS)
    statements = {item: text for _, item, text in book["Assumptions"].values}
    assert statements["Title"] == "=1+1"
    assert statements["As read"].endswith("does not fit into a cell)")


def test_there_is_no_workbook_without_a_plan():
    with pytest.raises(InputError, match="nothing to order"):
        workbook_of(solve(PATH, "direct", forbid=[1, 2]))


def test_the_equipment_list_keeps_its_keys_and_reads_back():
    table = equipment_table(NAMED_PLAN)
    first = table.records()[0]
    assert (first["substation"], first["substation_name"]) == ("Bus 1", "MILL 10")
    assert with_titles(table, NAMED_PLAN.problem).rows[0][1] == "MILL 10"
    devices = read_devices(to_csv(table), "equipment.csv", NAMED)
    assert ([device.bus for device in devices], devices.notes) == (["1", "2"], ())


def test_readers_see_titles_in_the_tables_of_failures_and_of_siting_rules():
    grid = replace(NAMED, facts=Facts(capacities={"3": 90.0}))
    plan = Plan.checked(Problem(grid, require_plants=50), [2])
    plant, lost = siting_table(plan), single_failures(plan, kinds="substation-loss").table()
    assert plant.rows[0][1:4] == ("the plant at Bus 2 (90 MW)", "2", "Bus 2")
    shown = with_titles(plant, plan.problem).rows[0]
    assert list(shown[1:4]) == ["the plant at MILL 9 (90 MW)", "2", "MILL 9"]
    assert with_titles(lost, plan.problem).records()[0]["case"] == "MILL 9"
