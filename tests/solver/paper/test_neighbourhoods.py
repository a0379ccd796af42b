import numpy as np
import pytest
from scipy.optimize import linprog

from pmu_planner.clock import Clock
from pmu_planner.errors import InputError
from pmu_planner.model import Problem
from pmu_planner.solver.paper import relaxation_bound
from pmu_planner.solver.paper.neighbourhoods import NeighbourhoodModel
from tests.oracle import Oracle, random_problem
from tests.structure.graphs import all_forts, g_k, house_and_fan, random_grid, spider


def model_of(grid):
    return NeighbourhoodModel(Problem(grid), Clock())


@pytest.mark.sampled
@pytest.mark.parametrize("grid", [*map(random_grid, range(40)), house_and_fan(), g_k(3), g_k(4)])
def test_models_2_and_3_agree_with_enumeration_on_fractional_weights(grid):
    forts, model = all_forts(grid), model_of(grid)
    rng = np.random.default_rng(len(grid.branches))
    for heaviest in (0, 20, 50, 100):
        hundredths = rng.integers(0, heaviest + 1, len(grid.ids))
        weight = {row: hundredths[grid.indices(row)].sum() for row in set(forts.values())}
        violated = [row for row in weight if weight[row] < 100]

        def row_of(found):
            row = frozenset(grid.ids_of(found.buses))
            assert forts[frozenset(grid.ids_of(found.fort))] == row
            return row

        assert weight[row_of(model.min_weight(hundredths / 100))] == min(weight.values())
        assert bool(model.lightest_violated(hundredths / 100)) == bool(violated)
        smallest = model.smallest_violated(hundredths / 100)
        if violated:
            assert row_of(smallest) in violated
            assert len(smallest.buses) == min(map(len, violated))
        else:
            assert smallest is None


def test_model_3_passes_over_the_smallest_fort():
    grid = house_and_fan()
    found = model_of(grid).smallest_violated(np.zeros(len(grid.ids)))
    assert set(grid.ids_of(found.buses)) == {"v1", "v2", "v3", "v4", "v5"}


def test_model_3_finds_the_two_legs_that_have_no_pmu():
    grid = spider()
    found = model_of(grid).smallest_violated(grid.mask(["u3"]).astype(float))
    assert set(grid.ids_of(found.buses)) == {f"v{at}" for at in range(1, 14)}


def relaxation_over_all_rows(problem):
    ids, demand = problem.grid.ids, 1 + len(problem.survive)
    rows = {row for fort, row in all_forts(problem.grid).items() if fort - problem.optional}
    return linprog(
        [problem.cost_of(bus) for bus in ids],
        np.reshape([[-(bus in row) for bus in ids] for row in rows], (-1, len(ids))),
        [-demand] * len(rows),
        bounds=[(bus in problem.fixed, bus not in problem.barred) for bus in ids],
    )


@pytest.mark.sampled
@pytest.mark.parametrize("survive", [(), "pmu-loss"])
@pytest.mark.parametrize("seed", range(30))
def test_the_relaxation_equals_the_linear_programme_over_all_rows(seed, survive):
    problem = random_problem(seed, "power-domination", most_buses=8, survive=survive)
    if not Oracle(problem).works(set(problem.grid.ids) - problem.barred):
        with pytest.raises(InputError, match="No plan exists"):
            relaxation_bound(problem)
        return
    relaxation = relaxation_bound(problem)
    assert relaxation.complete
    assert relaxation.bound == pytest.approx(relaxation_over_all_rows(problem).fun, abs=1e-5)


def test_the_relaxation_of_g_k_is_fractional():
    # Any two of the k hubs hold a row, so half a PMU on each will do, where a plan needs k - 1.
    relaxation = relaxation_bound(Problem(g_k(5)))
    assert relaxation.bound == 2.5
    assert relaxation.shares == {f"v{at}": 0.5 for at in range(5)}
    assert "optimum is 2.5:" in relaxation.summary


def test_a_relaxation_that_is_cut_short_says_so():
    relaxation = relaxation_bound(Problem(spider()), time_limit=0)
    assert (relaxation.bound, relaxation.complete) == (1, False)
    assert "cut short" in relaxation.summary
