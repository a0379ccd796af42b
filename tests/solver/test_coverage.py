"""The compiled, incremental propagation against the checker, which starts afresh each time."""

import random

import numpy as np
import pytest

from pmu_planner import Observation, Problem, Rule, load_grid
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.instance import Instance


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("share", [0.4, 0.8, 1])
def test_the_dark_set_stays_right_through_moves_trials_and_failures(rule, share):
    grid, rng = load_grid("case57"), random.Random(0)
    problem = Problem(grid, rule, zero_injection=rng.sample(grid.ids, int(57 * share)))
    coverage, buses = Coverage(Instance.of(problem)), np.arange(57)

    def dark(placement):
        return Observation(problem, grid.ids_of(np.flatnonzero(placement))).dark_indices

    placement = np.zeros(57, bool)
    for _ in range(150):
        placement[rng.sample(range(57), 12)] = False
        placement[rng.randrange(57)] = True
        coverage.move_to(placement)
        assert set(np.flatnonzero(coverage.dark)) == dark(placement)
        site = rng.randrange(57)
        change = len(dark(placement)) - len(dark(placement ^ (buses == site)))
        assert coverage.gains(np.array([site]))[0] == abs(change)
        coverage.forts_holding(buses[:9], ~placement, rng.choice(grid.outage_edges))
        assert set(np.flatnonzero(coverage.dark)) == dark(placement)
