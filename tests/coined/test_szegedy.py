import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import pl_nand as nand
from tests.coined.test_coined import assert_is, on_arcs, probabilities, step_matrix
from tests.examples import slow


def random_chain(size, density):
    rng = np.random.default_rng(size)
    weights = rng.random((size, size)) * (rng.random((size, size)) < density)
    weights += np.roll(np.eye(size), 1, axis=1)
    return weights / weights.sum(axis=1, keepdims=True)


CHAINS = [random_chain(3, 1), slow(random_chain(5, 0.5)), slow(random_chain(9, 0.25))]


@pytest.mark.parametrize("chain", CHAINS)
def test_the_eigenphases_are_those_of_the_discriminant(chain):
    phases = np.angle(np.linalg.eigvals(next(on_arcs(nand.szegedy_walk(chain, 1)))))
    halves = np.arccos(np.linalg.eigvalsh(np.sqrt(chain * chain.T)).clip(-1, 1))
    expected = np.cos(np.concatenate([2 * halves, -2 * halves]))
    found = np.cos(phases)
    np.testing.assert_allclose(
        np.sort(found[found < 1 - 1e-6]), np.sort(expected[expected < 1 - 1e-6]), atol=1e-9
    )
    assert (found < 0.99).sum() >= 4


@pytest.mark.parametrize("chain", CHAINS)
def test_it_is_two_reflections_on_two_copies_of_the_nodes(chain):
    size = len(chain)
    rows = np.einsum("uv,uw->uvw", np.sqrt(chain), np.eye(size)).reshape(-1, size)
    columns = np.einsum("uv,uw->vuw", np.sqrt(chain), np.eye(size)).reshape(-1, size)
    first, second = (2 * own @ own.T - np.eye(size**2) for own in (rows, columns))
    expected, op = (
        np.linalg.matrix_power(second @ first, 2),
        nand.szegedy_walk(sparse.csr_array(chain), 2),
    )
    places = [u * size + v for u, v in op.arcs]
    assert_is(op, expected[np.ix_(places, places)])
    reached = (expected @ rows[:, 1]).reshape(size, size) ** 2
    np.testing.assert_allclose(probabilities(op, 1).probabilities, reached.sum(axis=1), atol=1e-10)


def test_a_directed_graph_with_a_dead_end_and_a_mark(tmp_path):
    graph = nx.DiGraph(
        [("a", "b", {"weight": 3}), ("a", "c"), ("b", "a"), ("b", "end"), ("c", "b")]
    )
    chain = np.array([[0, 0.75, 0.25, 0], [0.5, 0, 0, 0.5], [0, 1, 0, 0], [0, 0, 0, 1]])
    nand.save(nand.szegedy_walk(graph, 1, marked=["c"]), tmp_path / "op.json")
    op = nand.load(tmp_path / "op.json")
    assert ("end", "end") in op.arcs
    assert_is(op, np.linalg.matrix_power(step_matrix(op, marked=["c"], weights=chain), 2))


def test_an_undirected_graph_gives_two_coined_steps():
    graph = nand.Tree(2, weights=[1, 2])
    ours, coined = nand.szegedy_walk(graph, 1), nand.coined_walk(graph, 2)
    np.testing.assert_allclose(next(on_arcs(ours)), next(on_arcs(coined)), atol=1e-12)


@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        ([[0.5, 0.4], [0, 1]], "that of 0 sums to 0.9; divide each row"),
        ([[0.9, 0.5], [0.1, 0.5]], "pass its transpose"),
        ([[0, 1], [0, 0]], "put a 1 on its diagonal"),
        ([[1.5, -0.5], [0, 1]], "from 0 to 1 is -0.5"),
        ([[np.nan, 1], [0, 1]], "from 0 to 0 is nan"),
        ([[1, 0, 0]], "transitions must be square"),
        (nx.DiGraph([(0, 1, {"weight": -1})]), "negative"),
        (nx.DiGraph(), "empty"),
    ],
)
def test_bad_chains(transitions, message):
    with pytest.raises(ValueError, match=message):
        nand.szegedy_walk(transitions, 1)


def test_a_files_links_lead_one_way(tmp_path):
    (tmp_path / "web.txt").write_text("a b 2\nb c 1\nc a 1\nc d 3\n")
    graph = nx.read_weighted_edgelist(tmp_path / "web.txt", create_using=nx.DiGraph)
    assert nand.szegedy_walk(tmp_path / "web.txt", 2) == nand.szegedy_walk(graph, 2)
    with pytest.raises(ValueError, match="use szegedy_walk"):
        nand.coined_walk(graph, 2)
