"""Optima that others have published, or that other solvers have proved."""

import pytest

from pmu_planner import Rule, load_grid, solve
from tests.formats.published import zero_injection_without_slack
from tests.reference import reference_grid, reference_rows


def assert_proved(row, **options):
    plan = solve(reference_grid(row), row.get("rule", Rule.POWER_DOMINATION), **options)
    optimum = row["optimum"]
    assert (plan.status, plan.count, plan.lower_bound) == ("optimal", optimum, optimum)


@pytest.mark.parametrize("row", reference_rows("smith_hicks"))
def test_smith_and_hicks(row):
    assert_proved(row)


@pytest.mark.sampled
@pytest.mark.parametrize("row", reference_rows("blasius_goettlicher"))
def test_blasius_and_goettlicher(row):
    if row["rule"] == Rule.POWER_DOMINATION:
        assert_proved(row)
    else:
        assert_proved(row, zero_injection=zero_injection_without_slack(row["case"]))


@pytest.mark.parametrize("row", reference_rows("blasius_goettlicher_synthetic"))
def test_blasius_and_goettlicher_on_synthetic_grids(row):
    assert_proved(row)


@pytest.mark.sampled
@pytest.mark.parametrize("row", reference_rows("rule_optima"))
def test_every_rule(row):
    assert_proved(row)


@pytest.mark.parametrize("row", reference_rows("resilient_optima"))
def test_surviving_a_failure(row):
    assert_proved(row, survive=row["survive"])


def test_ieee_118_needs_8_pmus_only_if_every_injection_is_known():
    counts = [solve(load_grid("case118"), rule).count for rule in Rule]
    assert counts == [8, 29, 29, 28, 32]
