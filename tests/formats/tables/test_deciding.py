"""A column that may decide whether a row counts is used, or the file is refused."""

import pytest

import pmu_planner as pp
from pmu_planner import InputError
from pmu_planner.formats import read_grid, to_csv
from pmu_planner.formats.tables.meters import read_meters
from pmu_planner.formats.tables.placement import read_devices, read_placement
from pmu_planner.formats.tables.sites import read_sites
from pmu_planner.reports import bus_table, equipment_table, placement_table
from tests.formats.tables.files import ends, sample, short, workbook

GRID = pp.load_grid("case14")


def file(text):
    """A slash ends a line, where no letter stands on both sides of it as in Y/N."""
    return text if isinstance(text, bytes) else text.replace(" / ", "\n").encode() + b"\n"


def pmus(text):
    return " ".join(device.bus for device in read_devices(file(text), "pmus.csv", GRID))


def meters(text):
    return read_meters(file(text), "meters.csv", GRID)


def sites(text):
    return read_sites(file(text), "sites.csv", GRID)


def branches(text):
    return ends(read_grid(file(text), "grid.csv"))


def buses(text):
    return read_grid(b"from,to\n1,2\n2,3\n", "grid.csv", bus_table=(file(text), "buses.csv")).ids


def test_a_placement_with_a_column_of_0_and_1():
    devices = read_devices(*sample("placement_with_0_1_column.csv"), GRID)
    assert devices == [pp.Device("2")]
    assert len(pp.observe(GRID, devices)) == 6


def test_meters_out_of_service():
    found = read_meters(*sample("meters_out_of_service.csv"), GRID)
    assert found == (("flow", "2", "3", 1),)
    assert found.notes == ("Left out row 2 of meters_out_of_service.csv, marked as not counting.",)


def test_an_equipment_list_with_its_columns_moved():
    assert list(read_placement(*sample("equipment_columns_moved.csv"), GRID)) == ["2", "6"]


@pytest.mark.parametrize(
    "text",
    [
        "bus,Has PMU? / 1,no / 2,Yes / 6,YES",
        "bus;PMU (Y/N) / 1;N / 2;Y / 6;Y",
        "selected,bus / FALSE,1 / TRUE,2 / TRUE,6",
        "bus,pmu / 1, / 2,x / 6,x",
        "bus,pmu / 1,- / 2,PMU / 6,PMU",
        "bus,placed / 1,-0.0 / 2,0.9999999 / 6,1.0",
        "bus,No. of PMUs / 1,0 / 2,1 / 6,1",
        "bus,status / 1,0 / 2,1 / 6,1",
        "bus,status / 1,✗ / 2,✓ / 6,✓",
        "bus,status / 1,out of service / 2,in service / 6,planned",
        "bus,status / 2,installed / 6,",
        "bus,status,isActive / 1,chosen,0 / 2,chosen,1 / 6,installed,1",
        "bus,retired / 1,x / 2, / 6,",
        "bus,pmu,in_service / 1,1,no / 2,1,yes / 3,0,yes / 6,1,yes",
        "name,pmu / Bus 1 HV,0 / Bus 2 HV,1 / Bus 6 LV,1",
        "no,name / 1,Bus 2 HV / 2,Bus 6 LV",
        "pmu,bus / 1,2 / 2,6",
        ",bus / 0,2 / 1,6",
        "pmu / 2 / 6",
        "bus,zero_injection,area,phase,score,info: fibre / 2,no,1,2,0.5,yes / 6,yes,0,1,7,no",
        "bus,note / 2,no room in the relay house / 6,",
        "Bus 2 HV / Bus 6 LV",
        "# plan / 2 / bus 6 lv",
        "Bus 2 HV, Bus 6 LV",
        "bus,name / 2, / ,Bus 6 LV",
        "cost,bus,item / 10,,TOTAL: / 5,2,1 / 5,6,2",
        "item,bus / 1,2 / 2,6 / Total,8",
        "bus,cost / 2,5 / Subtotal,5 / 6,5 / Grand total,10",
        "bus,status,cost / 2,chosen,5 / 6,chosen,5 / ,,10",
        workbook(Plan=[["Bus", "PMU"], [1, False], [2, True], [6, 1]]),
    ],
    ids=short,
)
def test_placements_that_give_buses_2_and_6(text):
    assert pmus(text) == "2 6"


def test_a_count_gives_several_pmus_or_circuits():
    assert pmus("bus,quantity / 1,0 / 2,2 / 6,1") == pmus("bus,pmu / 1,0 / 2,2 / 6,1") == "2 2 6"
    assert pmus("bus,pmu / 1,0") == ""
    assert branches("from,to,No. of circuits / 1,2,2") == [("1", "2")] * 2


@pytest.mark.parametrize(
    ("heading", "no", "yes"),
    [
        ("In service (Y/N)", "n", "y"),
        ("Status", "Retired", "Operational"),
        ("is_active", "0.0", "1.0"),
        ("Available", "FALSE", "TRUE"),
        ("out of service", "x", ""),
        ("include", "no", ""),
    ],
)
def test_a_status_works_alike_in_every_table(heading, no, yes):
    assert pmus(f"bus,{heading} / 1,{no} / 2,{yes or 'chosen' * (heading == 'Status')}") == "2"
    assert len(meters(f"kind,bus,to,{heading} / flow,1,14,{no} / flow,2,3,{yes}")) == 1
    assert branches(f"from,to,{heading} / 1,2,{no} / 2,3,{yes}") == [("2", "3")]
    assert buses(f"bus,{heading} / 1,{no} / 2,{yes} / 3,{yes}") == ("2", "3")


@pytest.mark.parametrize("heading", ["", "Plan B", "remark"])
@pytest.mark.parametrize(
    "cells",
    [("0", "1"), ("yes", "no"), ("x", ""), ("2", "0"), ("", "removed"), ("No (2019)", "Yes")],
    ids=str,
)
@pytest.mark.parametrize(
    ("read", "text"),
    [
        (pmus, "bus,{} / 1,{} / 2,{}"),
        (meters, "kind,bus,{} / injection,1,{} / injection,2,{}"),
        (sites, "bus,cost,{} / 1,5,{} / 2,5,{}"),
        (branches, "from,to,{} / 1,2,{} / 2,3,{}"),
        (buses, "bus,{} / 1,{} / 2,{} / 3,"),
    ],
    ids=short,
)
def test_any_other_column_that_may_decide_is_refused(read, text, cells, heading):
    with pytest.raises(InputError, match=r"row 1: .* may decide which rows count"):
        read(text.format(heading, *cells))
    assert read(text.format("info", *cells))


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (pmus, "bus,installed / 2,yes / 6,no", "'installed' holds 'yes' and 'no'"),
        (pmus, "bus,required / 2,1 / 6,0", "'required'"),
        (pmus, "bus,x / 1,0 / 2,0.5", "'x'"),
        (pmus, "bus,pick / 1,* / 2,", "'pick'"),
        (pmus, "bus,type / 1,PMU / 2,RTU", "'type'"),
        (pmus, "bus,count / 2,1.5", "'count'"),
        (pmus, "bus,in_service / 2,1 / 3,2", "'in_service'"),
        (pmus, "bus,1,2", "no bus 'bus'"),
        (sites, "bus,cost,in_service / 1,5,0", "'in_service'"),
        (branches, "from,to,type / 1,2,planned", "row 2: the kind 'planned' is a status"),
        (branches, "from,to,position / 1,2,NC / 2,3,NO", "'position'"),
        (pmus, "bus,active / 2,x / 6,-", "row 3: the status is empty"),
        (pmus, "bus,cost / 2,5 / 6,5 / ,5", "row 4: the bus is missing"),
        (pmus, "bus,n / 2,2 / 6,1 / 9,1", "'n'"),
        (pmus, "bus,PMU id / 2,A-17 / 6,", "'PMU id'"),
        (pmus, "bus,status / 1, / 2,chosen", "row 2: the status is empty"),
        (pmus, "bus,count / 2,2 / 6,", "row 3: 'count' is empty"),
        (pmus, "bus,count,currents / 2,2,1", "each of its 2 PMUs a row"),
        (pmus, "0 / 1 / 0 / 0", "yes or no for each bus"),
        (pmus, ",pmu / 1,0 / 2,1 / 3,1", "yes or no for each bus"),
        (pmus, "bus,observed / " + " / ".join(f"{n},{n % 2}" for n in range(1, 15)), "'observed'"),
        (pmus, "bus,status,cost / 2,chosen,5 / ,chosen,5", "row 3: the bus is missing"),
        (pmus, "Bus 2 HV / Bus 6 HV", "row 2: .* no bus 'Bus 6 HV'"),
        (pmus, workbook(Plan=[["bus"], [1, 0], [2, 1]]), r"column 2 \(no heading\)"),
        (meters, "kind,bus,status / injection,1,defekt", "'status' holds 'defekt'"),
        (meters, "kind,bus,active / injection,1,yes / injection,2,", "row 3: the status is empty"),
        (meters, "kind,bus,decommissioned / injection,1,2019 / injection,2,", "'decommissioned'"),
        (sites, "bus,cost,installed / 1,5,yes", "'installed'"),
        (sites, "bus,cost,available / 1,5,yes / 2,5,no", "'available'"),
        (branches, "from,to,in_service,status / 1,2,1,planned", "row 2: the status is 'planned'"),
        (branches, "1 2 2 / 1 3 0 / 1 4 1 / 3 4 1", "column 3 may say"),
        (branches, "1 2 {'in_service': False} / 2 3 {}", "column 3 may say"),
        (buses, "bus_i,type / 1,3 / 2,1 / 3,4", "'type'"),
    ],
    ids=short,
)
def test_what_could_be_read_in_two_ways_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_columns_of_other_programs_decide_nothing():
    head = ",from_bus,to_bus,r_ohm_per_km,b,tap_pos,rateA,key,CKT,underground,owner,country"
    assert (
        len(branches(f"{head} / 0,1,2,0,1,0,0,0,1,True,0,NO / 1,2,3,1,0,1,1,1,2,False,1,SE")) == 2
    )
    head = "bus_i,type,Pd,Gs,Bs,is_slack,hasLoad,state"
    assert len(buses(f"{head} / 1,3,0,0,0,1,no,OK / 2,1,1,0,1,0,yes,TX / 3,2,0,1,0,0,no,TX")) == 3


@pytest.mark.parametrize("table", [placement_table, equipment_table, bus_table])
def test_exports_read_back_with_their_columns_in_any_order_or_one_removed(table):
    problem = pp.Problem(GRID, "direct", installed=[2], pmu_cost=3, substation_cost=1)
    plan = pp.Plan.checked(problem, [2, 6, 7, 9])
    whole = table(plan.observation, estimated=False) if table is bus_table else table(plan)
    assert read_devices(to_csv(whole), "pmus.csv", GRID).notes == ()
    places = list(range(len(whole.columns)))
    orders = [places[at:] + places[:at] for at in places]
    orders += [places[:at] + places[at + 1 :] for at in places if whole.columns[at] != "status"]
    for order in orders:
        rows = [[row[at] for at in order] for row in whole.rows]
        edited = whole._replace(columns=[whole.columns[at] for at in order], rows=rows)
        assert pmus(to_csv(edited)) == "2 6 7 9"
