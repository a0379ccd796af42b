"""The pricing of duals in whole numbers, against fractions and brute force."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from pmu_planner.setcover.kernels.certificate import certified_bound


def bound_of(matrix, demands, costs, duals):
    rows, items = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
    items, duals = np.ascontiguousarray(items), np.array(duals, float)
    return certified_bound(starts, items, matrix[rows, items], demands, costs, duals)


def random_programme(rng):
    """Feasible, with costs of up to 15 digits and coefficients of either sign."""
    matrix = rng.integers(-2, 4, (6, 8)) * (rng.random((6, 8)) < 0.5)
    demands = matrix @ rng.integers(2, size=8) - rng.integers(2, size=6)
    return matrix, demands, (10 ** rng.uniform(0, rng.choice([1, 9, 14]), 8)).astype(np.int64)


@pytest.mark.parametrize("seed", range(5))
def test_no_duals_give_a_bound_above_the_optimum(seed):
    rng, choices = np.random.default_rng(seed), np.array(list(product((0, 1), repeat=8)))
    odd = [math.nan, math.inf, -math.inf, -1.0, 1e300, 2.0**60, 5e-324]
    for _ in range(200):
        matrix, demands, costs = random_programme(rng)
        optimum = (choices @ costs)[(choices @ matrix.T >= demands).all(axis=1)].min()
        duals = rng.choice(costs, 6) * rng.choice([0, 0.5, 1, 1 + 1e-15], 6)
        duals[rng.random(6) < 0.1] = rng.choice(odd)
        assert 0 <= bound_of(matrix, demands, costs, duals) <= optimum


def test_whole_duals_are_priced_exactly():
    rng, positive = np.random.default_rng(0), 0
    for _ in range(500):
        matrix, demands, costs = random_programme(rng)
        duals = rng.choice(costs, 6) * (rng.random(6) < 0.3) / 2
        exact = np.array([Fraction(dual) for dual in duals])
        value = demands @ exact + sum(min(one, 0) for one in costs - exact @ matrix)
        assert bound_of(matrix, demands, costs, duals) == max(math.ceil(value), 0)
        positive += value > 0
    assert positive > 30


def test_huge_duals_that_cancel_add_nothing():
    # One column of cost 1 meets three rows. In floating point these duals sum to more than 1.
    duals, ones = [1e9 + 0.1, 1e9 + 0.2, 1e9 + 0.4], np.ones(3, np.int64)
    assert bound_of(ones.reshape(3, 1), ones, ones[:1], duals) == 1
