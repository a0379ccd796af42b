import subprocess
import sys
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree, procrustes

from pmu_planner.layout import bus_positions
from pmu_planner.layout.crossings import crossings_per_edge
from pmu_planner.layout.graph import Graph
from pmu_planner.layout.mesh import Mesh
from pmu_planner.layout.spacing import CLEARANCE, pack
from pmu_planner.model import Branch, Bus, Grid


def grid_of(graph, positions=None, title="Test"):
    buses = [Bus(str(node), position=(positions or {}).get(node)) for node in graph]
    return Grid(title, buses, [Branch(str(one), str(other)) for one, other in graph.edges()])


def closest(points):
    return KDTree(points).query(points, k=2)[0][:, 1].min()


def tangle(grid):
    graph = Graph(len(grid.buses), np.array(list(grid.circuits)))
    return crossings_per_edge(graph, bus_positions(grid))


AWKWARD = {
    "one bus": nx.empty_graph(1),
    "lone buses": nx.empty_graph(50),
    "pair": nx.path_graph(2),
    "path": nx.path_graph(700),
    "cycle": nx.cycle_graph(30),
    "hub": nx.star_graph(700),
    "clique": nx.complete_graph(25),
    "islands": nx.gnm_random_graph(900, 500, seed=1),
}
COORDINATES = {
    "none": lambda node: None,
    "one spot": lambda node: (3.0, 3.0),
    "one line": lambda node: (float(node), 0.0),
    "one stray": lambda node: (1e12, 0.0) if node == 0 else (node % 7, node // 7),
    "not finite": lambda node: [(np.nan, 1), (np.inf, 0), (1e308, -1e308), (node, 1)][node % 4],
    "tiny": lambda node: (node % 7 * 1e-300, node // 7 * 1e-300),
    "most": lambda node: (node % 7, node // 7) if node % 4 else None,
}
CASES = [(shape, "none") for shape in AWKWARD] + [
    (shape, kind)
    for shape in ("one bus", "lone buses", "pair", "cycle")
    for kind in COORDINATES
    if kind != "none"
]


@pytest.mark.sampled
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("shape", "coordinates"), CASES)
def test_every_bus_gets_a_place_of_its_own(shape, coordinates):
    graph = AWKWARD[shape]
    points = bus_positions(grid_of(graph, {node: COORDINATES[coordinates](node) for node in graph}))
    assert points.shape == (len(graph), 2)
    assert closest(points) >= CLEARANCE
    assert np.ptp(points, axis=0).max() <= 3 * len(graph)


def test_a_planar_mesh_is_untangled_and_fills_its_box():
    grid = grid_of(nx.grid_2d_graph(45, 30))
    assert tangle(grid) < 0.1
    assert np.ptp(bus_positions(grid), axis=0).prod() < 8 * len(grid.buses)


def test_the_picture_is_repeatable_and_computed_once():
    graph = nx.random_labeled_tree(650, seed=2)
    grid = grid_of(graph)
    assert bus_positions(grid) is bus_positions(grid)
    assert not bus_positions(grid).flags.writeable
    assert np.array_equal(bus_positions(grid), bus_positions(grid_of(graph, title="Another")))


@pytest.mark.parametrize("known_share", [1.0, 0.7])
def test_good_coordinates_are_kept_with_north_up(known_share):
    graph, random = nx.grid_2d_graph(8, 14), np.random.default_rng(0)
    true = np.array(list(graph)) * 0.01 + [9.0, 53.0]
    known = {
        n: tuple(at) for n, at in zip(graph, true, strict=True) if random.random() < known_share
    }
    points = bus_positions(grid_of(graph, known))
    assert procrustes(true, points)[2] < 0.01
    assert np.corrcoef(true[:, 0], points[:, 0])[0, 1] > 0.98
    assert np.corrcoef(true[:, 1], points[:, 1])[0, 1] < -0.98


def test_tangled_coordinates_are_replaced():
    graph, random = nx.grid_2d_graph(10, 10), np.random.default_rng(0)
    assert tangle(grid_of(graph, {node: tuple(random.random(2)) for node in graph})) < 0.1


def test_an_island_without_coordinates_lies_beside_those_that_have_them():
    graph = nx.union(nx.grid_2d_graph(6, 6), nx.path_graph(5))
    points = bus_positions(grid_of(graph, {node: node for node in nx.grid_2d_graph(6, 6)}))
    assert procrustes(list(graph)[:36], points[:36])[2] < 0.01
    assert not boxes_overlap(points[:36], points[36:])


def boxes_overlap(one, other):
    return ((one.min(axis=0) <= other.max(axis=0)) & (other.min(axis=0) <= one.max(axis=0))).all()


def test_packed_pictures_keep_apart_and_fill_a_wide_map():
    random = np.random.default_rng(0)
    pictures = [random.random((5, 2)) * random.exponential(6, 2) for _ in range(60)]
    placed = pack(pictures)
    assert not any(boxes_overlap(*pair) for pair in combinations(placed, 2))
    width, height = np.ptp(np.concatenate(placed), axis=0)
    assert 1.2 < width / height < 4


def test_crossings_are_counted_per_edge():
    # The two diagonals of a square cross; its four sides only touch.
    square = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    assert crossings_per_edge(Graph(4, np.array(list(combinations(range(4), 2)))), square) == 2 / 6


def test_the_mesh_agrees_with_the_sum_over_pairs():
    points = np.random.default_rng(0).normal(size=(300, 2))
    offsets = points[:, None] - points
    exact = (offsets / np.maximum((offsets**2).sum(axis=2), 1e-12)[..., None]).sum(axis=1)
    mesh = Mesh(points, 300)
    error = mesh.repulsion(mesh.counts(), fall_off=1) / mesh.cell_size - exact
    assert np.median(np.linalg.norm(error, axis=1) / np.linalg.norm(exact, axis=1)) < 0.05


def test_a_layout_needs_neither_numba_nor_streamlit():
    script = (
        "import sys; from pmu_planner.model import Bus, Grid;"
        "from pmu_planner.layout import bus_positions; bus_positions(Grid('', [Bus('1')], []));"
        "print(sorted({'numba', 'streamlit'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
