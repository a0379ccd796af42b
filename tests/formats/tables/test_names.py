"""Every table takes a bus's name in place of its number."""

from pathlib import Path

import pytest

from pmu_planner import Branch, Bus, Device, Grid, InputError, load_grid
from pmu_planner.formats import read_grid
from pmu_planner.formats.tables.meters import read_meters
from pmu_planner.formats.tables.placement import read_devices
from pmu_planner.formats.tables.sites import read_sites
from pmu_planner.model import Site
from tests.formats.tables.files import ends, sample

BUSES = [Bus("1", "Elm Switch"), Bus("2", "Ayr, North"), Bus("3", "Twin"), Bus("4", "Twin")]
GRID = Grid("Woods", BUSES, [Branch("1", "2"), Branch("1", "3"), Branch("3", "4")])


def test_a_sites_table_by_name():
    grid = load_grid(Path(__file__).parents[3] / "sample_grids" / "two_areas.raw")
    assert read_sites(*sample("sites_bus_by_name.csv"), grid) == {"105": Site(25_000)}
    table = b"Substation,Name,Cost\nElm,'Elm Switch  ',5\n"
    assert read_sites(table, "sites.csv", grid) == {"105": Site(5, substation="Elm")}


def test_meters_and_wiring_by_name():
    table = b"kind;From Bus Name;To Bus Name\nflow;ELM SWITCH;Ayr, North\n"
    assert read_meters(table, "meters.csv", GRID) == (("flow", "1", "2", 1),)
    table = b'bus,currents\nElm Switch,"Ayr, North; 3"\n2,Elm Switch (circuit 1)\n'
    assert read_devices(table, "pmus.csv", GRID) == [Device("1", (0, 1)), Device("2", (0,))]
    assert read_devices(b"Ayr, North\n3\n", "pmus.txt", GRID) == [Device("2"), Device("3")]


@pytest.mark.parametrize("read", [read_sites, read_meters, read_devices])
def test_a_shared_name_is_refused(read):
    with pytest.raises(InputError, match="row 2: Buses 3 and 4 share the name 'Twin'"):
        read(b"bus,kind,cost\nTwin,injection,5\n", "table.csv", GRID)


def test_a_branch_list_takes_the_names_of_its_bus_table():
    table = (b"bus,name\n1,Elm Switch\n2,Oak\n3,Twin\n4,Twin\n", "buses.csv")
    grid = read_grid(b"from,to\nElm Switch,oak\nOak,3\n3,4\n", "grid.csv", bus_table=table)
    assert ends(grid) == [("1", "2"), ("2", "3"), ("3", "4")]
    with pytest.raises(InputError, match="row 2: Buses 3 and 4 share"):
        read_grid(b"from,to\nOak,Twin\n", "grid.csv", bus_table=table)
