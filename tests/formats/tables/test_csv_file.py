import csv
import io

import pytest

from pmu_planner.formats import to_csv
from pmu_planner.formats.tables.placement import read_placement
from pmu_planner.formats.tables.sites import read_sites
from pmu_planner.model import Problem
from pmu_planner.observability import observe
from pmu_planner.plan import Plan
from pmu_planner.reports import bus_table, placement_table, sites_table
from pmu_planner.table import Table
from tests.oracle import grid_of, random_problem
from tests.reports.awkward import GRID, HARMLESS, IDS, MANGLED


def rows_of(table):
    return list(csv.reader(io.StringIO(to_csv(table).decode("utf-8-sig"), newline="")))


def test_the_bytes_that_excel_expects():
    table = Table(
        "T", ["bus", "x", "ok", "next"], [("Süd", -0.1, True, ("1", "2")), ("a,b", None, False, ())]
    )
    assert to_csv(table) == ('\ufeffbus,x,ok,next\r\nSüd,-0.1,yes,1; 2\r\n"a,b",,no,\r\n'.encode())


def test_only_text_that_excel_would_change_is_marked():
    rows = rows_of(Table("T", ["=head"], [[text] for text in [*IDS, " =1", "\tx"]]))
    marked = [f"'{text}" for text in MANGLED]
    assert [cell for (cell,) in rows] == ["'=head", *marked, *HARMLESS, "' =1", "'\tx"]


def test_no_cell_of_any_table_is_a_formula():
    plan = Plan.checked(Problem(GRID), IDS)
    for table in (placement_table(plan), bus_table(plan.observation), sites_table(plan.problem)):
        assert not [
            cell for row in rows_of(table) for cell in row if cell.startswith(tuple("=+-@"))
        ]


def test_the_placement_gives_status_cost_and_neighbours():
    grid = grid_of([(1, 2), (2, 3), (3, 4)])
    problem = Problem(grid, pinned=[1], installed=[2], costs={2: 9, 3: 2.5})
    assert rows_of(placement_table(Plan.checked(problem, [1, 2, 3]))) == [
        ["bus", "name", "kv", "status", "cost", "neighbours"],
        ["1", "", "", "pinned", "1", "2"],
        ["2", "", "", "installed", "0", "1; 3"],
        ["3", "", "", "chosen", "2.5", "2; 4"],
    ]


def test_every_bus_says_how_it_is_observed():
    # From a PMU at the end of the path, inference runs to the fork at bus 3 and stalls.
    table = bus_table(observe(grid_of([(1, 2), (2, 3), (3, 4), (3, 5)]), [1]))
    assert [row[3:8] for row in rows_of(table)] == [
        ["observed", "how", "step", "by", "status"],
        ["yes", "pmu", "0", "1", "chosen"],
        ["yes", "domination", "1", "1", "free"],
        ["yes", "propagation", "2", "2", "free"],
        *[["no", "", "", "", "free"]] * 2,
    ]


@pytest.mark.parametrize("pmus", [IDS, *([bus] for bus in IDS)], ids=lambda pmus: pmus[0])
def test_a_placement_reads_back_as_pins(pmus):
    plan = Plan.checked(Problem(GRID, installed=pmus[1:2]), pmus)
    for table in (placement_table(plan), bus_table(plan.observation)):
        problem = Problem(GRID).with_sites(read_placement(to_csv(table), "pmus.csv", GRID))
        assert (problem.fixed, problem.installed) == (set(pmus), plan.problem.installed)


@pytest.mark.parametrize("seed", range(25))
def test_the_sites_read_back(seed):
    problem = random_problem(seed) if seed else Problem(GRID, costs={"007": 1.125, "7": 1e9})
    sites = read_sites(to_csv(sites_table(problem)), "sites.csv", problem.grid)
    other = Problem(problem.grid, problem.rule, forbidden=problem.grid.ids, zero_injection=())
    assert other.with_sites(sites) == problem
