"""The line of changes compares like with like, and names each bus once."""

import pytest

from pmu_planner import Device, Plan, Problem
from pmu_planner.ui.changes import change_between
from tests.oracle import grid_of

PATH = grid_of([(1, 2), (2, 3), (3, 4)])
MOVED = "Same number of PMUs{}: bus 3 added, bus 2 removed"


def sentence(before, after):
    old, new = Problem(PATH, **before), Problem(PATH, **after)
    return str(change_between(Plan.checked(old, ["2"]), Plan.checked(new, ["3"])))


@pytest.mark.parametrize(
    "prices",
    [{"pmu_cost": 15000}, {"substation_cost": 40000}, {"costs": dict.fromkeys("1234", 15000)}],
)
@pytest.mark.parametrize("counting", [{}, {"costs": {"4": 3}}])
def test_a_count_of_pmus_is_never_set_against_money(counting, prices):
    assert sentence(counting, prices) == sentence(prices, counting) == MOVED.format("")


def test_money_is_set_against_money():
    assert sentence({"pmu_cost": 15000}, {"pmu_cost": 20000}) == MOVED.format(", cost +5,000")


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ("233", "+2 PMUs: bus 3 (2 PMUs) added"),
        ("133", "+2 PMUs: 1 and 3 (2 PMUs) added, 2 removed"),
    ],
)
def test_a_bus_that_gains_two_pmus_is_named_once(after, expected):
    problem = Problem(PATH, pmus_per_bus=2)
    old, new = (Plan.checked(problem, list(map(Device, pmus))) for pmus in ("2", after))
    assert str(change_between(old, new)) == expected


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        (12, "+8 PMUs: 3, 4, 5, 6 and 6 more added, 1 and 2 removed"),
        (13, "+9 PMUs: 11 PMUs added, 2 PMUs removed"),
    ],
)
def test_a_large_change_is_given_in_counts(last, expected):
    problem = Problem(grid_of([(bus, bus + 1) for bus in range(1, 20)]))
    old, new = (Plan.checked(problem, buses) for buses in ([1, 2], range(3, last + 1)))
    assert str(change_between(old, new)) == expected
