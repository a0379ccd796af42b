import random
import threading
from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner.analysis import single_failures
from pmu_planner.model import Device, Facts, Problem, Rule
from pmu_planner.model.contingencies import Contingency
from tests.analysis.cases import problems
from tests.equipment_oracle import EquipmentOracle, failure_problem, pairs
from tests.oracle import Oracle, grid_of, observed, outage_graphs


@pytest.mark.parametrize("rule", Rule)
def test_the_failures_of_any_placement_agree_with_brute_force(rule):
    rng = random.Random(2)
    for problem in problems(rule, (), 30, most_buses=9):
        oracle, zero = Oracle(problem), problem.zero_injection
        pmus = {bus for bus in problem.grid.ids if rng.random() < 0.3}
        before = observed(oracle.graph, pmus, rule, zero) & oracle.required
        outages = list(outage_graphs(oracle.graph))
        cases = [((lost,), oracle.graph, pmus - {lost}) for lost in pmus]
        cases += [(ends, rest, pmus) for ends, rest in outages]
        blinded = {frozenset(at): before - observed(*case, rule, zero) for at, *case in cases}
        splitting = {frozenset(edge) for edge in oracle.graph.edges()} - blinded.keys()

        report = single_failures(problem, pmus)

        found = {frozenset(one.at): set(one.blinded) for one in report.blackouts}
        assert found == {at: buses for at, buses in blinded.items() if buses}
        assert set(map(frozenset, report.skipped)) == splitting
        assert report.tallies["pmu-loss"] == (len(pmus), 0, 0)
        assert report.tallies["branch-outage"].skipped == len(splitting)
        assert sum(report.tallies["branch-outage"]) == len(problem.grid.branches)
        assert report.survives == (before == oracle.required and not found)


def test_parallel_circuits_keep_their_edge_and_splitting_outages_are_listed():
    edges = [("a", "b"), ("a", "b"), ("a", "c"), ("b", "c"), ("a", "d")]
    report = single_failures(Problem(grid_of(edges), "direct"), ["a"])
    assert report.table().rows == [
        ("pmu-loss", "a", None, "blinds buses", 4, ("a", "b", "c", "d")),
        ("branch-outage", "a", "c", "blinds buses", 1, ("c",)),
        ("branch-outage", "a", "d", "skipped: splits the grid", None, ()),
        ("branch-outage", "a", "b", "a parallel circuit remains", 0, ()),
    ]


def test_one_kind_can_be_asked_for():
    report = single_failures(Problem(grid_of(nx.cycle_graph(5))), [0], "branch-outage")
    assert (report.tried, report.survives) == (5, True)


def test_a_list_with_nothing_to_try_claims_nothing():
    report = single_failures(Problem(grid_of(nx.path_graph(5))), [0], "branch-outage")
    assert not report.survives
    assert report.summary == "Branch outages: 0 tested, 4 skipped because they split the grid."


def test_a_stopped_list_claims_nothing():
    stop = threading.Event()
    stop.set()
    report = single_failures(Problem(grid_of(nx.cycle_graph(5))), [0, 2], stop=stop)
    assert not report.survives
    assert report.summary == "Stopped after 0 of 7 failures."


def test_the_table_numbers_a_circuit_among_parallel_ones():
    problem = Problem(grid_of([("a", "b"), ("a", "b"), ("a", "c")]), "direct")
    table = single_failures(problem, [Device("a", (1, 2))], "branch-outage").table()
    assert table.columns[-1] == "device_or_circuit"
    assert table.rows == [
        ("branch-outage", "a", "b", "blinds buses", 1, ("b",), 2),
        ("branch-outage", "a", "c", "skipped: splits the grid", None, (), None),
    ]


def test_outages_beyond_the_study_area_count_only_where_something_rests_on_them():
    grid = grid_of([*nx.cycle_graph(9).edges(), (4, 20), (5, 6)])
    areas = {bus: "in" if bus in ("0", "1") else "out" for bus in grid.ids}
    problem = Problem(replace(grid, facts=Facts(areas=areas)), "direct", area="in")
    report = single_failures(problem, [0], "branch-outage")
    assert (report.tried, report.skipped, report.parallel) == (3, (), ())


def test_listed_cases_agree_with_brute_force_and_are_tried_by_default():
    blinding = 0
    for seed in range(60):
        problem = replace(failure_problem(seed, buses=8), channels=None)
        oracle, devices = EquipmentOracle(problem), problem.devices(problem.grid.ids[:2])
        pmus, report = pairs(problem, devices), single_failures(problem, devices)
        assert set(report.kinds) == {"pmu-loss", "branch-outage", *problem.failure_kinds}
        before = (oracle.observed(pmus) & oracle.required) - problem.excused
        rows = [row for row in report.table().records() if row["failure"] == "contingency"]
        assert [row["blinded_count"] for row in rows] == sorted(
            (len(row["blinded"]) for row in rows), reverse=True
        )
        expected, (_, _, dead) = {}, oracle._case(Contingency("Nothing fails", ()))
        for case, (out, silent, cut) in zip(problem.contingencies, oracle.cases, strict=False):
            after = oracle.observed([pmu for pmu in pmus if pmu[0] not in silent], out)
            expected[case.name] = before - after - cut, (cut & oracle.required) - dead
            blinding += bool(before - after - cut)
        found = {row["case"]: (set(row["blinded"]), set(row["cut_off"]) - dead) for row in rows}
        assert found == expected
    assert blinding > 5


def test_substation_losses_can_be_tried_without_planning_for_them():
    problem = Problem(grid_of(nx.path_graph(3)), "direct", substations={0: "A", 1: "A"})
    [row] = single_failures(problem, [0, 1], "substation-loss").table().records()
    assert (row["case"], row["blinded"]) == ("A", ("2",))
    asked = replace(problem, survive="substation-loss")
    assert single_failures(asked, [1], ["pmu-loss", "branch-outage"]).tried == 1
