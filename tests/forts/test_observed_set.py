"""The compiled, incremental propagation against the checker, which starts afresh each time."""

import random

import numpy as np
import pytest

from pmu_planner import Failure, Observation, Problem, Rule, load_grid
from pmu_planner.arrays import Ragged
from pmu_planner.observability import exposed
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.requirements.fort_search import FortSearch
from tests.equipment_oracle import random_contingencies


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("share", [0.4, 0.8, 1])
def test_the_dark_set_stays_right_through_moves_trials_and_failures(rule, share):
    grid, rng = load_grid("case57"), random.Random(0)
    zeros = rng.sample(grid.ids, int(57 * share))
    cases = random_contingencies(grid, rng, 40)
    problem = Problem(grid, rule, zero_injection=zeros, survive=Failure, contingencies=cases)
    search, buses = FortSearch(Instance.of(problem)), np.arange(57)
    observed, failures = search.observed, search.instance.failures

    def observation(placement):
        return Observation(problem, grid.ids_of(np.flatnonzero(placement)))

    placement = np.zeros(57, bool)
    for step in range(150):
        placement[rng.sample(range(57), 12)] = False
        placement[rng.randrange(57)] = True
        observed.move_to(placement)
        dark = observation(placement).dark_indices
        assert set(np.flatnonzero(observed.missed)) == dark
        site = rng.randrange(57)
        change = len(dark) - len(observation(placement ^ (buses == site)).dark_indices)
        assert observed.gains(Ragged.of([[site]]))[0] == abs(change)
        search.finder.holding(buses[:9], ~placement, rng.choice(failures.all_in(placement)))
        if step % 10 == 0:
            blinded = search.finder.blinded(failures.all_in(placement)).members.items
            assert dark.union(blinded) == exposed(observation(placement))
        assert set(np.flatnonzero(observed.missed)) == dark
