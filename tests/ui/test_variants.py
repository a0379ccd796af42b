"""The map of two variants has room for both."""

import pytest

from pmu_planner import Problem, load_grid
from pmu_planner.ui.screens.plan.variants import _covering


@pytest.mark.parametrize(
    ("one", "other", "shown"),
    [({"1"}, {"1"}, {"1"}), ({"1"}, {"2"}, {"1", "2"}), ({"1"}, set(), set())],
)
def test_the_map_holds_both_study_areas(one, other, shown):
    grid = load_grid("case39")
    covering = _covering(Problem(grid, area=one, min_kv=345), Problem(grid, area=other))
    assert (covering.area, covering.min_kv) == (shown, None)
