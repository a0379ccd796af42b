"""Sweeps, and the master of linked and uneven covers, against HiGHS."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from pmu_planner.arrays import NONE, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover import Cover, Links, Master, cutting, improving
from pmu_planner.setcover.beam import improve_by_sweeps, solve_narrow
from pmu_planner.setcover.exact import Answer, Effort
from pmu_planner.setcover.lagrangian import priced_bound
from tests.setcover.test_master import EFFORT, nothing, random_cover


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


def test_one_sweep_finds_the_optimum_of_a_narrow_cover():
    closed = 0
    for seed in range(60):
        cover, _ = cover_and_start(seed, 10 + seed // 4)
        if answer := solve_narrow(cover):
            assert cover.is_met_by(answer.chosen)
            assert cover.cost(answer.chosen) == answer.bound == optimum(cover)
            closed += 1
    assert closed > 40


def test_a_sweep_proves_nothing_where_there_is_no_cover():
    rows, ones = Ragged.of([[0], [1]]), np.ones(2, np.int64)
    one_place = Links(np.full(2, NONE), 0 * ones, ones)
    assert solve_narrow(Cover(rows.starts, rows.items, ones, ones, one_place)) is None
    assert solve_narrow(Cover(rows.starts, rows.items, 2 * ones, ones)) is None


@pytest.mark.parametrize("seed", range(8))
def test_any_beam_gives_a_cover_and_a_true_bound(seed):
    cover, start = cover_and_start(seed, 60)
    best = optimum(cover)
    for beam in (1, 2, 5, 20, 400):
        chosen, bound = improve_by_sweeps(cover, Answer(start, 0), EFFORT, beam, 2)
        assert cover.is_met_by(chosen)
        assert bound <= best <= cover.cost(chosen) <= cover.cost(start)
    assert cover.cost(chosen) <= 1.05 * best


@pytest.mark.parametrize("seed", range(8))
def test_priced_blocks_give_a_true_bound(seed):
    cover, start = cover_and_start(seed, 80)
    best = optimum(cover)
    assert 0.75 * best <= priced_bound(cover, cover.cost(start), EFFORT, 40, 0.1) <= best


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 7])
@pytest.mark.parametrize("most", [20, 1000], ids=["by blocks", "whole"])
def test_rising_effort_ends_in_a_proof(seed, most, monkeypatch):
    monkeypatch.setattr(cutting, "WHOLE", most)
    monkeypatch.setattr(cutting, "WHOLE_MATCHING", most)
    monkeypatch.setattr(improving, "SWEPT", most)
    monkeypatch.setattr(cutting, "NARROW", 0)
    monkeypatch.setattr(cutting, "SMALL", 0)
    (cover, chosen), master, bound = cover_and_start(seed, 80), Master({}), 0
    best = optimum(cover)
    for level in range(9):
        effort = Effort(Clock(), level, seed)
        chosen, bound = master.propose(cover, chosen, effort, prove=level > 0, floor=bound)
        assert cover.is_met_by(chosen)
        assert bound <= best <= cover.cost(chosen)
    assert bound == cover.cost(chosen)
