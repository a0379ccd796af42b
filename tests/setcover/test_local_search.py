"""Local search under links, and flattening, against the optimum that HiGHS finds."""

import numpy as np
import pytest

from pmu_planner.arrays import NONE, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover import Cover, Links, Search
from pmu_planner.setcover.flattening import flattened
from tests.setcover.test_condensing import linked_cover, optimum
from tests.setcover.test_master import nothing, random_cover


@pytest.mark.parametrize("seed", range(8))
def test_it_keeps_to_the_links_and_comes_near_the_optimum(seed):
    cover, start = linked_cover(seed, 60)
    best, greedy = optimum(cover), cover.improved(nothing(cover))
    whole = cover.improved(start, 4000, seed=seed)
    centres = np.flatnonzero(greedy & (cover.costs > 0))
    in_windows = cover.improved_near(greedy, centres, Search(200, seed, window=8), Clock())
    assert all(map(cover.is_met_by, (greedy, whole, in_windows)))
    assert best <= cover.cost(in_windows) <= cover.cost(greedy)
    assert best <= min(cover.cost(whole), cover.cost(in_windows)) <= 1.1 * best


def one_pool(rows):
    """Column 0 is the parent of columns 1 and 2, which share one place. Column 3 stands alone."""
    lists = Ragged.of(rows)
    links = Links(
        np.array([NONE, 0, 0, NONE]), np.array([NONE, 1, 1, NONE]), np.array([0, 1, 1, 0])
    )
    demands = np.ones(len(rows), np.int64)
    return Cover(lists.starts, lists.items, demands, np.array([1, 0, 0, 5]), links)


def test_a_full_pool_changes_its_member_where_that_saves_a_column():
    cover = one_pool([[1, 2], [2, 3]])
    assert cover.improved(np.array([1, 1, 0, 1], bool), 10).tolist() == [True, False, True, False]


def test_a_start_comes_back_as_it_is_if_the_pools_allow_no_cover():
    start = np.array([1, 1, 0, 0], bool)
    assert one_pool([[1], [2]]).improved(start, 100).tolist() == start.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_flattening_never_raises_the_optimum(seed):
    cover, columns = random_cover(seed, 40), np.arange(40)
    is_member = columns % 5 > 2
    parents = np.where(is_member, columns - columns % 5, NONE)
    links = Links(parents, np.where(is_member, parents + 3, NONE), is_member.astype(np.int64))
    rows = cover.rows.select(cover.rows.sums(~is_member) > 0)
    ones = np.ones(len(rows), np.int64)
    cover = Cover(rows.starts, rows.items, ones, cover.costs * ~is_member, links)
    chosen = cover.improved(~is_member, 500)
    flat, start = flattened(cover, chosen)
    assert flat.links is None
    assert flat.is_met_by(start)
    assert flat.cost(start) == cover.cost(chosen)
    assert 0.8 * optimum(cover) <= optimum(flat) <= optimum(cover)
    assert flattened(cover._replace(demands=2 * ones), chosen) is None
