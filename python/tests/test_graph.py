import networkx as nx
import numpy as np
import proxflow as pf
import pytest
import scipy.io
import scipy.sparse

WEIGHTS = np.array([[0, 2, 0, 1], [2, 0, 3, 0], [0, 3, 0, 0], [1, 0, 0, 0]])
EDGES = [(0, 1, 2.0), (0, 3, 1.0), (1, 2, 3.0)]


@pytest.mark.parametrize(
    "source",
    [
        WEIGHTS,
        WEIGHTS.tolist(),
        np.asfortranarray(WEIGHTS, np.float32),
        WEIGHTS + np.eye(4),
        scipy.sparse.csr_array(WEIGHTS),
        scipy.sparse.lil_matrix(WEIGHTS),
        nx.from_numpy_array(WEIGHTS),
        nx.Graph([(3, 0), (2, 1, {"weight": 3}), (1, 0, {"weight": 2})]),
        nx.MultiGraph([(3, 0), (3, 0), (2, 1, {"weight": 3}), (1, 0, {"weight": 2})]),
        pf.Graph.from_edges(np.array(EDGES)),
    ],
)
def test_every_source_gives_the_same_graph(source):
    graph = pf.Graph(source)
    assert graph.edges() == EDGES
    assert graph.nodes == (0, 1, 2, 3)
    assert np.array_equal(graph.adjacency().toarray(), WEIGHTS)


def test_repeated_entries_of_a_sparse_matrix_add_and_it_is_left_alone():
    matrix = scipy.sparse.coo_array(([1.0, 2.0, 3.0], ([0, 0, 1], [1, 1, 0])))
    assert pf.Graph(matrix).edges() == [(0, 1, 3.0)]
    assert matrix.nnz == 3


def test_spectrum():
    graph = pf.Graph("ring:8")
    assert graph.lambda_2 == pytest.approx(2 - np.sqrt(2), rel=1e-11)
    assert graph.lambda_max == pytest.approx(4, rel=1e-11)


@pytest.mark.parametrize(
    "matrix, notice",
    [(np.diag(WEIGHTS.sum(1)) - WEIGHTS, "Laplacian"), (np.triu(WEIGHTS), "3 one-way edges")],
)
def test_a_matrix_follows_the_rules_of_its_file(tmp_path, matrix, notice):
    path = tmp_path / "graph.mtx"
    scipy.io.mmwrite(path, scipy.sparse.coo_array(matrix), symmetry="general")
    for source in (matrix, path):
        with pytest.warns(pf.ProxflowWarning, match=notice) as caught:
            assert np.array_equal(pf.Graph(source).adjacency().toarray(), WEIGHTS)
        assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "source, message",
    [
        ([[0, 1], [-1, 0]], "mixed signs"),
        ([[0, 1], [2, 0]], "conflicting"),
        ([[0, np.nan], [1, 0]], "not finite"),
        ([[0, 1j], [1j, 0]], "real numbers"),
        ([[0, 1], [1, 2], [2, 0]], "from_edges"),
        (np.zeros((0, 0)), "size"),
        (np.zeros((2, 2)), "largest_component=True"),
        (nx.Graph([("a", "b", {"weight": "heavy"})]), "real numbers"),
        (nx.Graph(), "agent"),
        ("rign:4", "ring"),
        ("no/such/file.mtx", "no/such/file.mtx"),
        ("ring:4\0", "null character"),
    ],
)
def test_bad_graphs_are_refused(source, message):
    with pytest.raises(pf.InputError, match=message):
        pf.Graph(source)


def test_labels_survive_the_largest_component():
    source = nx.Graph([("x", "y"), ((0, 1), "b"), ("b", 7)])
    with pytest.warns(pf.ProxflowWarning, match="3 of 5"):
        graph = pf.Graph(source, largest_component=True, weights="metropolis")
    assert graph.edges() == [((0, 1), "b", 1 / 3), ("b", 7, 1 / 3)]
    centers = {node: pf.Quadratic(center=[k]) for k, node in enumerate(source)}
    assert pf.optimum(pf.Problem(graph, centers)).minimizer == pytest.approx([3])


def test_a_file_keeps_its_names(tmp_path):
    path = tmp_path / "towns é.csv"
    path.write_text("from,to\nAyr,Århus\nÅrhus,007\n007,12\n", encoding="utf-8")
    assert pf.Graph(path).nodes == ("Ayr", "Århus", "007", 12)


def test_another_attribute_may_hold_the_weights():
    source = nx.Graph([(0, 1, {"capacity": 4, "weight": "n/a"})])
    assert pf.Graph(source, attribute="capacity").edges() == [(0, 1, 4.0)]
    assert pf.Graph(source, weights="unit").edges() == [(0, 1, 1.0)]
