"""Adjacency matrices, and edge lists that begin with their counts."""

import io
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io

from pmu_planner import InputError
from pmu_planner.formats import read_grid
from tests.formats.tables.files import ends, sample, workbook

SEVEN = [(1, 2), (2, 3), (2, 5), (3, 4), (4, 5), (5, 6), (6, 7)]


def read(text, bus_table=None):
    data = text if isinstance(text, bytes) else text.replace(" / ", "\n").encode()
    return read_grid(data, "grid.csv", bus_table=bus_table and (bus_table.encode(), "buses.csv"))


def pairs(edges, label=str):
    return sorted(tuple(sorted(map(label, edge))) for edge in edges)


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def saved(matrix):
    np.savetxt(buffer := io.StringIO(), matrix)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "first"), [("adjacency_matrix.csv", 1), ("adjacency_matrix_pandas.csv", 0)]
)
def test_the_seven_bus_matrix(name, first):
    grid = read_grid(*sample(name))
    assert len(grid.buses) == 7
    assert ends(grid) == pairs(SEVEN, lambda bus: str(bus - 1 + first))


BARE = {
    "commas": lines,
    "semicolons": lambda a: lines(a * 0.25, ";").replace(".", ","),
    "tabs and a diagonal": lambda a: lines(a + np.eye(len(a), dtype=int), "\t"),
    "numpy": saved,
    "matlab": lambda a: "[" + lines(a, " ").strip().replace("\n", ";\n") + "];",
    "true and false": lambda a: lines(a > 0),
    "upper": lambda a: lines(np.triu(a)),
    "lower, cut short": lambda a: lines((row[: at + 1] for at, row in enumerate(a)), " "),
    "upper, cut short": lambda a: lines((row[at:] for at, row in enumerate(a)), " "),
    "laplacian": lambda a: lines(np.diag(a.sum(0)) - a),
    "admittances": lambda a: saved((np.diag(a.sum(0)) - a) * (1 - 9j)),
    "weights": lambda a: lines(a * np.add.outer(*2 * [np.arange(len(a)) + 7])),
    "title and size": lambda a: f"The grid of the north\n{len(a)}\n{lines(a, ' ')}",
    "workbook": lambda a: workbook(A=[[], *([None, *row] for row in a.tolist())]),
}
LABELLED = {
    "pandas": lambda frame: frame.to_csv(),
    "a corner": lambda frame: frame.to_csv(sep=";", index_label="bus"),
    "no index": lambda frame: frame.to_csv(index=False),
    "no header": lambda frame: frame.to_csv(header=False),
    "default index": lambda frame: frame.reset_index(drop=True).to_csv(),
    "printed": lambda frame: frame.to_string(),
    "rows sorted": lambda frame: frame[::-1].to_csv(),
    "marks": lambda frame: frame.map(lambda entry: "x" * entry).to_csv(),
    "workbook": lambda frame: workbook(
        A=[[None, *frame], *([bus, *(x or None for x in row)] for bus, row in frame.iterrows())]
    ),
}


def graphs():
    for seed, size in enumerate([3, 4, 5, 6, 9, 20]):
        graph = nx.gnm_random_graph(size, size - 1 + seed // 2, seed)
        yield graph, nx.to_numpy_array(graph, dtype=int)


@pytest.mark.parametrize("write", BARE.values(), ids=BARE)
def test_bare_matrices_agree_with_networkx(write):
    for graph, matrix in graphs():
        grid = read(write(matrix))
        assert len(grid.buses) == len(graph)
        assert ends(grid) == pairs(graph.edges, lambda node: str(node + 1))


@pytest.mark.parametrize("label", ["bus{}".format, lambda n: chr(65 + n), lambda n: str(101 + n)])
@pytest.mark.parametrize("write", LABELLED.values(), ids=LABELLED)
def test_labelled_matrices_agree_with_networkx(write, label):
    for graph, matrix in graphs():
        labels = list(map(label, graph))
        grid = read(write(pd.DataFrame(matrix, labels, labels)))
        assert list(grid.ids) == labels
        assert ends(grid) == pairs(graph.edges, label)


def test_small_whole_entries_are_circuits_and_others_weights():
    circuits, weights = read("0,2,0 / 2,0,1 / 0,1,0"), read("0,20,0 / 20,0,1 / 0,1,0")
    assert (len(circuits.branches), len(weights.branches)) == (3, 2)
    assert "as numbers of parallel circuits" in circuits.notes[-1]
    assert "as weights" in weights.notes[-1]


def test_a_matrix_takes_a_bus_table():
    grid = read("0,1,0 / 1,0,1 / 0,1,0", "bus,zero_injection\n1,no\n2,yes\n3,no\n")
    assert grid.zero_injection == {"2"}


@pytest.mark.parametrize("seed", range(30))
def test_a_square_branch_list_is_no_matrix(seed):
    rng = random.Random(seed)
    size = rng.randint(3, 6)
    edges = rng.sample(list(nx.complete_graph(range(seed % 2, 5)).edges), size)
    rows = [[*edge, *(rng.choice([0.5, 7, 9]) for _ in range(size - 2))] for edge in edges]
    assert ends(read(lines(rows))) == pairs(edges)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1,0,0 / 1,0,1,0 / 0,1,0,1 / 0,0,0,0", "row 3: .* joins bus 3 to 4, but not 4 to 3"),
        ("0,1,0,0,0 / 1,0,1,0,0 / 0,1,0,1,0", "a matrix with 3 rows and up to 5 columns"),
        ("0,1,0,0 / 1,0,1,0 / 0,1,0,1 / 0,0,1", "looks like a matrix"),
        (",A,B,C / A,0,1,0 / B,1,0,? / C,0,1,0", r"row 3: the matrix holds '\?'"),
        (",A,B,C / A,0,1,0 / B,1,0,1 / C,0", "row 4: .* entries for 1"),
        (",A,B,C,D / A,0,1,0,0 / B,1,0,1,0 / C,0,1,0,1", "looks like a matrix"),
        (",A,B,C / A,0,1,0 / B,1,0,1 / D,0,1,0", "looks like a matrix"),
        (",1,0,1 / ,,1,0 / ,,,1 / ,,,", "may or may not include the matrix's diagonal"),
        ("4 3 / 1 2 / 2 3 / 3 4", "may be a branch, or the counts"),
        ("0,0,0 / 0,0,0 / 0,0,0", "matrix"),
        (lines(abs(np.subtract.outer(range(7), range(7))) * 1.5), "every bus to every other"),
        ("9 12 / " + lines(nx.path_graph(range(1, 10)).edges, " "), "row 1: .* cut off"),
        ("4 4 / 1\t2 / 2\t3 / 3\t4", "4 buses and 4 branches, but the list has 4 buses and 3"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_what_is_damaged_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_ring_with_a_line_of_counts():
    grid = read_grid(*sample("edge_list_with_counts_line.txt"))
    assert (len(grid.buses), len(grid.circuits)) == (120, 120)


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
@pytest.mark.parametrize("counts", ["{n} {m}", "{n}{d}{m}", "{n}", "p ds {n} {m}", "# x\n{n} {m}"])
@pytest.mark.parametrize(("size", "edges"), [(4, 4), (14, 20), (33, 32), (300, 411)])
def test_a_line_of_counts_is_no_branch(size, edges, counts, delimiter):
    graph = nx.path_graph(range(1, size + 1))
    graph.add_edges_from((1, far) for far in range(3, 3 + edges - size + 1))
    first = counts.format(n=size, m=edges, d=delimiter)
    assert ends(read(f"{first}\n{lines(graph.edges, delimiter)}")) == pairs(graph.edges)


def test_the_counts_keep_a_bus_that_has_no_branch():
    graph = nx.Graph(SEVEN)
    graph.add_node(8)
    matrix = nx.to_scipy_sparse_array(graph, sorted(graph))
    for symmetry in ("symmetric", "general"):
        scipy.io.mmwrite(buffer := io.BytesIO(), matrix, symmetry=symmetry)
        grid = read(buffer.getvalue())
        assert (len(grid.buses), ends(grid)) == (8, pairs(SEVEN))
