"""Optima that others have published, or that other solvers have proved."""

import pytest

from pmu_planner import Rule, load_grid, solve
from tests.formats.published import zero_injection_without_slack
from tests.reference import reference_rows, shared_file


def assert_proved(optimum, grid, *arguments, **options):
    plan = solve(grid, *arguments, **options)
    assert (plan.status, plan.count, plan.lower_bound) == ("optimal", int(optimum), int(optimum))


@pytest.mark.parametrize("row", reference_rows("paper_table.csv"))
def test_smith_and_hicks(row):
    source = row["source"]
    assert_proved(row["optimum"], load_grid(shared_file(source) if "/" in source else source))


@pytest.mark.parametrize("row", reference_rows("blasius_goettlicher.csv"))
def test_blasius_and_goettlicher(row):
    case, forcing = row["pandapower_case"], Rule.ZERO_INJECTION_FORCING
    grid = load_grid(case)
    assert_proved(row["power-domination"], grid)
    assert_proved(row[forcing], grid, forcing, zero_injection=zero_injection_without_slack(case))


@pytest.mark.parametrize(("name", "optimum"), [("texas_2000", 411), ("western_10024", 1825)])
def test_blasius_and_goettlicher_on_synthetic_grids(name, optimum):
    grid = load_grid(shared_file(f"grids/{name}.graphml"))
    assert_proved(optimum, grid, Rule.ZERO_INJECTION_FORCING)


@pytest.mark.parametrize("row", reference_rows("optima.csv"))
def test_every_rule(row):
    grid = load_grid(row["matpower_case"])
    for rule in Rule:
        if row[rule]:
            assert_proved(row[rule], grid, rule)


def test_ieee_118_needs_8_pmus_only_if_every_injection_is_known():
    counts = [solve(load_grid("case118"), rule).count for rule in Rule]
    assert counts == [8, 29, 29, 28, 32]
