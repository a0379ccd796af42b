"""Each piece of the master, on random covers whose optimum HiGHS finds."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

from pmu_planner.arrays import Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover.blocks import improve_by_blocks
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.decomposition import decompose
from pmu_planner.setcover.exact import Answer, Effort, search_below
from pmu_planner.setcover.master import Master
from pmu_planner.setcover.ways import BY_CORES
from pmu_planner.tuning import TUNED

EFFORT = Effort(Clock(), 0, 0, TUNED)


def random_cover(seed, width):
    """Rows of nearby columns, as on a grid. By the seed: with costs, and with demands of two."""
    rng = np.random.default_rng(seed)
    firsts = [*range(0, width, 2), *rng.integers(width, size=width)]
    offsets = (rng.choice(range(2, 9), rng.integers(3), replace=False) for _ in firsts)
    rows = Ragged.of(
        np.array([first, first + 1, *(first + more)]) % width
        for first, more in zip(firsts, offsets, strict=True)
    )
    demands = 1 + (rng.random(len(rows)) < 0.2 * (seed % 3 == 0))
    costs = rng.integers(1, [2, 50][seed % 2], size=width)
    return Cover(rows.starts, rows.items, demands.astype(np.int64), costs)


def optimum(cover):
    shape = len(cover.demands), cover.width
    matrix = csr_array((np.ones(len(cover.items)), cover.items, cover.starts), shape)
    rows = LinearConstraint(matrix, cover.demands)
    exact = {"mip_rel_gap": 0}
    return round(
        milp(cover.costs, constraints=rows, integrality=1, bounds=(0, 1), options=exact).fun
    )


def covers(cover, chosen):
    return (cover.rows.sums(chosen) >= cover.demands).all()


def nothing(cover):
    return np.zeros(cover.width, bool)


def by_cores(cover, known, effort):
    return search_below(cover, known, effort.work, effort, BY_CORES)


def solved(cover, start):
    return by_cores(cover, Answer(cover.improved(start), 0), EFFORT).chosen


@pytest.mark.parametrize("seed", range(24))
def test_presolve_keeps_the_optimum(seed):
    cover = random_cover(seed, 30)
    chosen, _, parts, *_ = decompose(cover, nothing(cover), TUNED)
    for part, columns in parts:
        chosen[columns] = by_cores(part, Answer(~nothing(part), 0), EFFORT).chosen
    assert covers(cover, chosen)
    assert cover.cost(chosen) == optimum(cover)


@pytest.mark.parametrize("seed", range(12))
def test_bounds_stay_below_the_optimum_and_covers_above(seed):
    cover = random_cover(seed, 60)
    best, greedy = optimum(cover), cover.improved(nothing(cover))
    assert 0.7 * best <= cover.relaxed(10**6, 300)[0] <= best
    searched = cover.improved(greedy, 500)
    by_blocks = improve_by_blocks(cover, greedy, 20, solved, EFFORT)
    for chosen in (searched, by_blocks):
        assert covers(cover, chosen)
        assert best <= cover.cost(chosen) <= cover.cost(greedy)
    crossed = cover.crossed(searched, by_blocks)
    assert covers(cover, crossed)
    assert cover.cost(crossed) <= min(cover.cost(searched), cover.cost(by_blocks))


@pytest.mark.parametrize("seed", range(6))
def test_the_master_proposes_then_proves(seed):
    cover, master = random_cover(seed, 300), Master({})
    best = optimum(cover)
    first = master.propose(cover, nothing(cover), EFFORT, prove=False)
    assert covers(cover, first.chosen)
    assert first.bound <= best
    final = master.propose(cover, first.chosen, EFFORT, prove=True)
    assert covers(cover, final.chosen)
    assert cover.cost(final.chosen) == final.bound == best


def test_a_search_cut_short_by_its_work_limit_gives_a_true_bound():
    open_ended = 0
    for seed in range(4):
        cover = random_cover(seed, 300)
        cover = cover._replace(costs=6 * cover.costs)  # CP-SAT works on costs over their divisor.
        best, known = optimum(cover), Answer(cover.improved(nothing(cover)), 0)
        for level in range(-22, -8):
            chosen, bound = by_cores(cover, known, EFFORT._replace(level=level))
            assert covers(cover, chosen)
            assert bound <= best <= cover.cost(chosen)
            open_ended += best // 2 < bound < cover.cost(chosen)
    assert open_ended > 3
