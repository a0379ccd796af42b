"""A study area is laid out on its own, unless the grid has real coordinates."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from pmu_planner.layout import area_positions, bus_positions, own_picture
from pmu_planner.layout.spacing import CLEARANCE
from pmu_planner.model import Facts, Problem
from tests.layout.test_layout import closest, grid_of

LATTICE = nx.grid_2d_graph(9, 6)


def two_areas(positions=None):
    """The first three columns are West, so the fourth is its border."""
    areas = {str(node): "West" if node[0] < 3 else "East" for node in LATTICE}
    return replace(grid_of(LATTICE, positions), facts=Facts(areas=areas))


SHOWN = np.array([column < 4 for column, _ in LATTICE])


@pytest.mark.parametrize("positions", [None, dict.fromkeys(LATTICE, (1.0, 1.0))])
def test_without_usable_coordinates_the_area_is_a_grid_of_its_own(positions):
    points = area_positions(Problem(two_areas(positions), area="West"))
    assert np.isnan(points[~SHOWN]).all()
    assert np.array_equal(points[SHOWN], bus_positions(grid_of(nx.grid_2d_graph(4, 6))))
    assert closest(points[SHOWN]) >= CLEARANCE


def test_real_coordinates_are_kept():
    problem = Problem(two_areas({node: node for node in LATTICE}), area="West")
    points = area_positions(problem)
    assert own_picture(problem) is None
    assert np.array_equal(points[SHOWN], bus_positions(problem.grid)[SHOWN])
    assert np.isnan(points[~SHOWN]).all()


def test_sites_do_not_move_the_picture():
    problem = Problem(two_areas(), area="West")
    sites = {"pinned": "(0, 0)", "forbidden": "(1, 1)", "excused": "(2, 2)", "installed": "(8, 5)"}
    changed = replace(problem, **{name: [bus] for name, bus in sites.items()})
    assert np.array_equal(area_positions(changed), area_positions(problem), equal_nan=True)


@pytest.mark.parametrize("area", [None, ["West", "East"]])
def test_the_whole_grid_keeps_its_picture(area):
    problem = Problem(two_areas(), area=area)
    assert np.array_equal(area_positions(problem), bus_positions(problem.grid))
