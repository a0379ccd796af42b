"""Condensing, dives, and the master of linked and uneven covers, against brute force and HiGHS."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from pmu_planner.arrays import NONE, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover import (
    INFEASIBLE,
    Cover,
    Inequalities,
    Links,
    Master,
    Programme,
    ShortRows,
    diving,
    lagrangian,
)
from pmu_planner.setcover.condensing import condense
from pmu_planner.setcover.exact import Answer, Effort, search_below
from pmu_planner.setcover.ways import BY_BEST_BOUND, BY_CORES, BY_CUTS
from pmu_planner.tuning import Tuning
from tests.setcover.test_master import EFFORT, nothing, random_cover


def tables_of(states, **more):
    """Keeps tables so small that covers of a testable size do not condense to nothing."""
    return Tuning(small=0, states=states, row_worth=1, **more)


def linked_cover(seed, width):
    """Of each five columns, the last three need the first, and in most also share its places.

    Each row also gets a dear column of its own, so that choosing just those is a cover.
    """
    cover, rng = random_cover(seed, width), np.random.default_rng(seed)
    height, columns = len(cover.demands), np.arange(width)
    rows = Ragged.of([*row, width + at] for at, row in enumerate(cover.rows))
    parents = np.where(columns % 5 > 1, columns - columns % 5, NONE)
    places = np.repeat(rng.integers(4, size=width), 5)[:width] * (parents != NONE)
    pools, none = np.where(places > 0, parents + 2, NONE), np.full(height, NONE)
    links = Links(np.r_[parents, none], np.r_[pools, none], np.r_[places, 0 * none])
    costs = np.r_[np.where(places > 0, 0, cover.costs), np.full(height, 3 * cover.costs.max())]
    linked = Cover(rows.starts, rows.items, np.ones(height, np.int64), costs, links)
    return linked, np.arange(width + height) >= width


def cover_and_start(seed, width):
    if seed % 4 < 2:
        return linked_cover(seed, width)
    cover = random_cover(seed, width)
    return cover, ~nothing(cover)


def optimum(cover):
    """From the meaning of the links, not from the inequalities that the solver makes of them."""
    unit = np.eye(cover.width)
    rows = [
        (unit[row].sum(axis=0), low) for row, low in zip(cover.rows, cover.demands, strict=True)
    ]
    for column, (parent, pool, places) in enumerate(zip(*cover.links or (), strict=True)):
        rows += [(unit[parent] - unit[column], 0)] * int(parent != NONE)
        rows += [(-1.0 * (cover.links.pools == pool), -places)] * int(pool != NONE)
    met, exact = LinearConstraint(*map(np.array, zip(*rows, strict=True))), {"mip_rel_gap": 0}
    return round(
        milp(cover.costs, constraints=met, integrality=1, bounds=(0, 1), options=exact).fun
    )


def random_programme(seed):
    """Coefficients and costs of either sign. About a third have no solution."""
    rng = np.random.default_rng(seed)
    width, height = rng.integers(1, 12, 2)
    matrix = rng.integers(-3, 4, (height, width)) * (rng.random((height, width)) < 0.35)
    demands = matrix @ rng.integers(2, size=width) - rng.choice([-1, 0, 0, 0, 0, 1, 1, 2], height)
    rows, columns = np.nonzero(matrix)
    inequalities = Inequalities(
        Ragged.grouped(rows, columns, height), matrix[rows, columns], demands
    )
    return Programme(inequalities, rng.integers(-5, 20, width) * 10 ** rng.choice([0, 12])), matrix


@pytest.mark.parametrize("states", [2, 4, 16, 400])
def test_condensing_keeps_the_optimum_of_any_programme(states):
    unsolvable = left_over = 0
    for seed in range(150):
        programme, matrix = random_programme(seed)
        every = np.array(list(product((0, 1), repeat=len(programme.costs))))
        costs = every[(every @ matrix.T >= programme.rows.demands).all(axis=1)] @ programme.costs
        condensed = condense(programme, tables_of(states), seed)
        found, bound = (
            condensed.solve(Clock(), 0, {}, INFEASIBLE) if condensed else ([], INFEASIBLE)
        )
        assert bound == costs.min(initial=INFEASIBLE)
        if len(costs):
            assert (matrix @ found[0] >= programme.rows.demands).all()
            assert programme.costs @ found[0] == bound
            assert condensed.solve(Clock(), 0, {}, bound) == ([], bound)
            left_over += len(condensed.groups) > 0
        unsolvable += not len(costs)
    assert 20 < unsolvable < 100
    assert states > 2 or left_over > 10


@pytest.mark.parametrize("seed", range(8))
def test_the_condensed_relaxation_is_no_weaker_and_a_dive_comes_near(seed):
    tuning = tables_of(16)
    cover, _ = cover_and_start(seed, 80)
    best, plain = optimum(cover), cover.programme.relaxation(400, INFEASIBLE).bound
    (chosen,), bound = diving.dive(condense(cover.programme, tuning), tuning, Clock(), 0)
    assert cover.is_met_by(chosen)
    assert 0.99 * plain <= bound <= best <= cover.cost(chosen) <= 1.15 * best


def test_rows_too_long_to_order_keep_their_optimum():
    """A cover of all the halves of 16 columns takes 9 of them."""
    rows = Ragged.of(map(np.array, combinations(range(16), 8)))
    cover = Cover(rows.starts, rows.items, np.ones(len(rows), np.int64), np.arange(16) + 1)
    chosen, bound = search_below(cover, Answer(~nothing(cover), 0), 10, EFFORT, BY_CORES)
    assert (np.flatnonzero(chosen).tolist(), bound) == (list(range(9)), 45)


@pytest.mark.parametrize("way", [BY_CUTS, BY_CORES, BY_BEST_BOUND], ids=["cuts", "cores", "bound"])
def test_each_way_bounds_the_optimum_and_comes_to_it(way):
    effort, open_ended = EFFORT._replace(tuning=tables_of(4)), 0
    for seed in range(6):
        cover, start = cover_and_start(seed, 100)
        best = optimum(cover)
        for work in (1e-4, 1e-3, 3e-3, 1e-2, 100):
            chosen, bound = search_below(cover, Answer(start, 0), work, effort, way)
            assert cover.is_met_by(chosen)
            assert bound <= best <= cover.cost(chosen)
            open_ended += best // 2 < bound < cover.cost(chosen)
        assert bound == cover.cost(chosen)
    assert open_ended


def test_shorter_rows_admit_the_same_selections():
    """A substation, three PMUs at one bus with two wires each for one channel, and another PMU."""
    parents = np.array([NONE, 0, 1, 2, 1, 1, 2, 2, 3, 3, 0])
    pools = np.array([*[NONE] * 4, 4, 4, 6, 6, 8, 8, NONE])
    links, rng = Links(parents, pools, 1 * (pools != NONE)), np.random.default_rng(0)
    every = np.array(
        [one for one in product((False, True), repeat=11) if links.hold(np.array(one))]
    )
    dropped = added = 0
    for _ in range(200):
        row = Ragged.of([np.sort(rng.choice(range(1, 11), rng.integers(2, 7), replace=False))])
        sums = every[:, row.items].sum(axis=1)
        for demand in (1, 2):
            kept = links.without_implied(row, np.array([demand])).items
            assert np.array_equal(every[:, kept].sum(axis=1) >= demand, sums >= demand)
            dropped += len(kept) < len(row.items)
        for implied in links.counted_once(row):
            assert every[sums > 0][:, implied].any(axis=1).all()
            assert set(implied) <= {1, 10}
            added += 1
    assert min(dropped, added) > 100


class Countdown(Clock):
    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def expired(self):
        self.looks -= 1
        return self.looks < 0


@pytest.mark.parametrize("seed", range(8))
def test_lagrangian_blocks_give_a_true_bound_wherever_time_runs_out(seed):
    cover, start = cover_and_start(seed, 80)
    best = optimum(cover)
    for looks in (2, 3, 4, 6, 1000):
        effort = EFFORT._replace(clock=Countdown(looks), tuning=Tuning(lagrangian_block=40))
        bound = lagrangian.lagrangian_bound(cover, cover.cost(start), effort, 0.01)
        assert 0.75 * best <= bound <= best


@pytest.mark.parametrize("seed", range(4))
def test_short_rows_come_to_the_optimum_of_all(seed):
    cover, rows = random_cover(seed, 60), ShortRows(Master({}), Tuning(short_row_length=2))
    best, chosen = optimum(cover), ~nothing(cover)
    for _ in range(len(cover.demands)):
        (chosen, bound), _ = rows.prove(cover, chosen, EFFORT)
        assert bound <= best
        if cover.is_met_by(chosen) and bound == cover.cost(chosen):
            break
    assert bound == best


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 7])
@pytest.mark.parametrize("most", [20, 1000], ids=["by blocks", "whole"])
def test_rising_effort_ends_in_a_proof(seed, most):
    tuning = tables_of(
        16,
        dense_block=0,
        large=most,
        lagrangian_block=most,
        column_work=1e-3,
        widest=2 * most,
        block=30,
    )
    (cover, chosen), master, bound = cover_and_start(seed, 80), Master({}), 0
    best = optimum(cover)
    for level in range(9):
        effort = Effort(Clock(), level, seed, tuning)
        chosen, bound = master.propose(cover, chosen, effort, prove=level > 0, known_bound=bound)
        assert cover.is_met_by(chosen)
        assert bound <= best <= cover.cost(chosen)
    assert bound == cover.cost(chosen)
