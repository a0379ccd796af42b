import threading

import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid
from pmu_planner.model import Method, Problem
from pmu_planner.solver import solve, solve_problem
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.paper import relaxation_bound
from pmu_planner.solver.paper.scope import junction_sites
from pmu_planner.structure import is_fort, is_fort_neighbourhood, junction_partition
from tests.oracle import Oracle, random_problem
from tests.structure.graphs import g_k

SET_COVER = [Method.MIN_WEIGHT, Method.MIN_CARDINALITY]
METHODS = [*SET_COVER, Method.INFECTION, Method.INFECTION_JUNCTIONS]


def assert_all_reach_the_optimum(problem, methods):
    oracle = Oracle(problem)
    optimum = oracle.optimum()
    for method in methods:
        plan = solve_problem(problem, method=method)
        if optimum is None:
            assert plan.status == "infeasible"
        else:
            assert (plan.status, plan.cost, plan.method) == ("optimal", optimum, method)
            assert oracle.works(plan.pmus)


@pytest.mark.sampled
@pytest.mark.parametrize("sites", [False, True])
@pytest.mark.parametrize("seed", range(50))
def test_every_method_agrees_with_brute_force(seed, sites):
    assert_all_reach_the_optimum(random_problem(seed, "power-domination", sites=sites), METHODS)


@pytest.mark.parametrize("seed", range(30))
def test_the_set_cover_methods_survive_a_pmu_loss(seed):
    problem = random_problem(seed, "power-domination", most_buses=8, survive="pmu-loss")
    assert_all_reach_the_optimum(problem, SET_COVER)


@pytest.mark.sampled
@pytest.mark.parametrize("method", METHODS)
def test_published_optima(method):
    for case, optimum in {"case14": 2, "case_ieee30": 3, "case57": 3, "case118": 8}.items():
        plan = solve(load_grid(case), method=method)
        assert (plan.status, plan.count) == ("optimal", optimum)
    assert solve(load_grid("case118"), method=method).pmus == plan.pmus
    assert solve(g_k(6), method=method).count == 5


@pytest.mark.parametrize("method", METHODS)
def test_constraint_8_gives_way_when_the_junctions_are_forbidden(method):
    grid = load_grid("case14")
    plan = solve(grid, forbid=junction_partition(grid).junctions, method=method)
    assert (plan.status, plan.count) == ("optimal", 2)


def test_constraint_8_leaves_only_junctions_in_the_papers_setting():
    grid = load_grid("case118")
    sites = junction_sites(Instance.of(Problem(grid)))
    assert grid.ids_of(sites.nonzero()[0]) == junction_partition(grid).junctions


@pytest.mark.parametrize("method", SET_COVER)
def test_each_round_adds_one_neighbourhood_that_its_candidate_misses(method):
    grid = load_grid("case118")
    plan = solve(grid, method=method)
    *rounds, last = plan.history
    assert plan.initial_rows == 2
    assert rounds
    for one in rounds:
        (fort,), (row,) = one.forts, one.rows
        assert is_fort(grid, grid.ids_of(fort))
        assert is_fort_neighbourhood(grid, grid.ids_of(row))
        assert set(row).isdisjoint(one.candidate)
        assert len(one.candidate) == one.lower_bound < one.best_cost
    assert grid.ids_of(last.candidate) == plan.pmus


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_or_stop_gives_a_checked_plan_that_is_not_called_optimal(method):
    stop = threading.Event()
    stop.set()
    for cut in ({"time_limit": 0}, {"stop": stop}):
        plan = solve(load_grid("case300"), method=method, **cut)
        assert plan.status == "feasible"
        assert plan.observation.observable
        assert plan.lower_bound <= 30 <= plan.count < 60


@pytest.mark.parametrize(
    ("methods", "request_", "reason"),
    [
        (METHODS, {"rule": "zero-injection"}, "the rule zero-injection"),
        (METHODS, {"survive": "branch-outage"}, "surviving a branch outage"),
        (METHODS, {"prefer_redundancy": True}, "preferring redundancy"),
        (METHODS[2:], {"survive": "pmu-loss"}, "surviving a PMU loss"),
    ],
)
def test_a_method_says_when_it_does_not_apply(methods, request_, reason):
    for method in methods:
        with pytest.raises(InputError, match=f"{method} does not apply to {reason}"):
            solve(g_k(3), method=method, **request_)


def test_the_relaxation_says_when_it_does_not_apply():
    with pytest.raises(InputError, match="relaxation does not apply to the rule direct"):
        relaxation_bound(Problem(g_k(3), "direct"))


def test_the_infection_model_reports_its_bound_as_it_rises():
    plan = solve(load_grid("case118"), method="infection-junctions")
    bounds = [one.lower_bound for one in plan.history]
    assert bounds == sorted(bounds)
    assert 0 < bounds[0] < bounds[-1] == 8
