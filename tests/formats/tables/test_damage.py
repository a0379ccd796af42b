"""A damaged file gives a result or our own error, and never a crash."""

import io
import zipfile
from functools import partial
from pathlib import Path

import networkx as nx
import pytest

from pmu_planner import InputError
from pmu_planner.formats import read_grid
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.tables.placement import read_placement
from pmu_planner.formats.tables.sites import read_sites
from tests.formats.tables.files import damaged, workbook
from tests.oracle import grid_of

BRANCHES = b'Title\nfrom,to,status,parallel,name\n1,2,1,1,"A, b"\n2,3.0,1,2,B\n3,4,0,1,C\n'
BUSES = b"bus;kv;x;y;zero_injection\n1;13,8;1;2;no\n2;110;3;4;yes\n3;1;5;6;0\n4;1;7;8;1\n"
SITES = b"bus,cost,status,observe\n1,2.5,pinned,yes\n2,1200,forbidden,no\n3,0,installed,1\n"
STUDY = (Path(__file__).parents[1] / "data" / "study-version-1.json").read_bytes()
GRID = grid_of([(1, 2), (2, 3)])
GRAPH = nx.MultiGraph([(1, 2), (2, 3), (2, 3)])
GRAPH.add_node(2, zero_injection=1, kv=13.8)
BOOK = workbook(Lines=[["from", "to"], [1, 2], [2, "B"]], Buses=[["bus"], [1], [2], ["B"]])


def with_first_sheet(xml):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            new.writestr(member, xml if member.endswith("sheet1.xml") else old.read(member))
    return read_grid(buffer.getvalue(), "grid.xlsx")


def grid_file(name):
    return partial(read_grid, name=name)


CASES = {
    "branches": (BRANCHES, grid_file("grid.csv"), 400),
    "no header": (b"1 2 0.5\n2 3 0.1\n3 4 0.2\n1 4 0.3\n", grid_file("grid.txt"), 400),
    "buses": (BUSES, lambda data: read_grid(BRANCHES, "a", bus_table=(data, "b")), 300),
    "graphml": ("\n".join(nx.generate_graphml(GRAPH)).encode(), grid_file("a.graphml"), 300),
    "gml": ("\n".join(nx.generate_gml(GRAPH)).encode(), grid_file("grid.gml"), 400),
    "workbook": (BOOK, grid_file("grid.xlsx"), 40),
    "sheet": (
        zipfile.ZipFile(io.BytesIO(BOOK)).read("xl/worksheets/sheet1.xml"),
        with_first_sheet,
        40,
    ),
    "sites": (SITES, partial(read_sites, name="sites.csv", grid=GRID), 400),
    "placement": (SITES, partial(read_placement, name="pmus.csv", grid=GRID), 200),
    "study": (STUDY, partial(read_study, name="study.json", prove_seconds=0), 400),
}


@pytest.mark.sampled
@pytest.mark.parametrize(("data", "read", "count"), CASES.values(), ids=CASES)
def test_damage(data, read, count):
    assert read(data)
    refused = 0
    for copy in damaged(data, count):
        try:
            read(copy)
        except InputError as error:
            assert error.causes and all(error.causes)
            refused += 1
    assert refused


def test_a_cell_far_beyond_excels_last_row_is_refused():
    xml = (
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
        '<row r="4000000000"><c r="A4000000000"><v>1</v></c></row></sheetData></worksheet>'
    )
    with pytest.raises(InputError, match=r"too large|damaged"):
        with_first_sheet(xml)
