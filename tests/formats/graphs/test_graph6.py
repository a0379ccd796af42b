"""graph6 and sparse6 files."""

import networkx as nx
import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import limits, load_grid, read_grid
from tests.formats.support import FAULTS, edges_of, graph_of


def test_seven_buses():
    grid = load_grid(FAULTS / "seven.g6")
    assert (len(grid.buses), len(grid.circuits)) == (7, 7)


@pytest.mark.parametrize("line", ["DQc", "DQc\r\n\r\n"])
def test_five_nodes(line):
    # Q and c are 010010 and 1001: a bit for each of the pairs 01, 02, 12, 03, 13, 23, 04 and so on.
    assert edges_of(read_grid(line.encode(), "upload")).keys() == set(
        map(frozenset, ["02", "04", "13", "34"])
    )


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("size", [9, 70])
def test_what_networkx_writes_is_its_graph(size, write, header):
    graph = nx.gnm_random_graph(size, size, seed=1)
    assert graph_of(read_grid(write(graph, header=header), "a.txt")) == graph_of(load_grid(graph))


def test_parallel_edges_of_sparse6_are_circuits():
    data = nx.to_sparse6_bytes(nx.MultiGraph([(0, 1), (0, 1), (1, 2)]))
    assert edges_of(read_grid(data, "a.s6")) == {frozenset("01"): 2, frozenset("12"): 1}


def test_of_several_graphs_the_first_is_read_and_says_so():
    grid = read_grid(b">>graph6<<DQc\n>>graph6<<FhSGG\n:Fa@x^\n", "all.g6")
    assert (grid.title, len(grid.buses)) == ("all, graph 1 of 3", 5)
    assert "holds 3 graphs, and only the first was read" in grid.notes[1]


def test_a_branch_list_that_spells_a_graph_stays_a_branch_list():
    assert read_grid(b"D|E\nD|F\n", "upload").ids == ("D", "E", "F")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"FhSG", "7 nodes takes 4 characters after its size, not 3"),
        (b"DQc\nD Qc", "line 2: this is not a graph6"),
        (b">>graph6<<\n", "no graph"),
        (b"?", "no nodes"),
        (b"~?", "cut off"),
        (b"&DI?AO?", "digraph6"),
        (b":~~~~~~~~", "too large.* buses"),
        (b"F~~~w", "too large.* branches"),
        (b":A" + b"?" * 9, "too large.* branches"),
    ],
)
def test_refusals_name_the_cause(data, cause, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BRANCHES", 20)
    with pytest.raises(InputError, match=cause):
        read_grid(data, "a.g6")
