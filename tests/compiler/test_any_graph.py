"""Any kind of graph, under any stack of modifiers: the gates against SciPy.

Each graph is drawn together with its matrix, which is built from the definition alone.
"""

from functools import reduce

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pl_nand as nand
from pl_nand.networks.description import describe
from pl_nand.templates.walk_template import ansatz_of
from tests.references import adjacency, error_from_gates, glued_matrix, lattice_matrix

WEIGHTS = st.sampled_from([1, 1, 0.5, -1.5, 3, 1j, 0.6 - 0.8j])
REAL = st.sampled_from([1, 0.25, -2, 7])
SHAPES = [
    nx.path_graph,
    lambda n: nx.cycle_graph(n + 1),
    nx.star_graph,
    nx.complete_graph,
    lambda n: nx.complete_bipartite_graph(2, n),
    lambda n: nx.grid_2d_graph(2 + n % 2, 1 + n // 2),
    lambda n: nx.balanced_tree(2, 1 + n % 3),
    lambda n: nx.gnp_random_graph(n, 0.3, seed=n),
    nx.empty_graph,
]
CELLS = [
    lambda weight: {(0, 0, (1, 0)): weight, (0, 0, (0, 1)): 1},
    lambda weight: {(0, 1, (0, 0)): 1, (1, 0, (1, 1)): weight, (1, 1, (0, 0)): 2},
    lambda weight: {(0, 0, (1, -1)): weight, (0, 0, (0, 0)): 50},
]


def degrees(matrix):
    edges = matrix - np.diag(np.diag(matrix))
    return (np.abs(edges) if edges.imag.any() else edges.real).sum(axis=1)


@st.composite
def kinds(draw, largest):
    size, depth = draw(st.integers(3, largest)), draw(st.integers(1, largest.bit_length() - 2))
    weights = draw(st.sampled_from([None, depth, 2 ** (depth + 1) - 2]))
    weights = weights and draw(st.lists(REAL, min_size=weights, max_size=weights))
    tree = nand.Tree(depth, layout=draw(st.sampled_from(["heap", "inorder"])), weights=weights)
    layout = draw(st.sampled_from(["gray", "binary"]))
    cycle = draw(st.none() | st.lists(WEIGHTS, min_size=1, max_size=4))
    chains = [kind(size, layout=layout, weights=cycle) for kind in (nand.Line, nand.Loop)]
    branching = draw(st.lists(st.integers(1, 4), min_size=1, max_size=min(depth, 2)))
    wide = nand.Tree(len(branching), branching=branching)
    options = [(graph, adjacency(graph)) for graph in (tree, *chains, wide)]
    glue, offsets = draw(REAL), {k: draw(WEIGHTS) for k in range(1, min(3, (size + 1) // 2))}
    options.append((nand.GluedTrees(depth, glue), glued_matrix(depth, glue)))
    ring = lattice_matrix([size], {(0, 0, (k,)): weight for k, weight in offsets.items()}, True)
    options.append((nand.Circulant(size, offsets), ring))
    shape, periodic = (1 + size // 6, 2), draw(st.booleans())
    cell = draw(st.sampled_from(CELLS))(draw(WEIGHTS))
    options.append((nand.Lattice(shape, cell, periodic), lattice_matrix(shape, cell, periodic)))
    options.append((nand.Complete(size), 1 - np.eye(size)))
    options.append((nand.Hypercube(depth), nx.to_numpy_array(nx.hypercube_graph(depth))))
    return draw(st.sampled_from(options))


@st.composite
def networks(draw, largest):
    source = draw(st.sampled_from(SHAPES))(draw(st.integers(2, largest)))
    upper = np.triu(nx.to_numpy_array(source)).astype(complex)
    upper[upper != 0] = np.resize(
        draw(st.lists(WEIGHTS, min_size=1, max_size=2)), len(source.edges)
    )
    matrix = upper + upper.conj().T
    matrix -= draw(st.sampled_from([0, 0, 1])) * np.diag(degrees(matrix))
    return nand.Network(matrix, layout=draw(st.sampled_from(["given", "cheapest"]))), matrix


@st.composite
def modified(draw, plain):
    graph, matrix = draw(plain)
    for modifier in draw(
        st.lists(st.sampled_from(["laplacian", "constant", "node", "all", "edge"]), max_size=3)
    ):
        potential = np.zeros(len(matrix))
        if modifier == "laplacian":
            graph, matrix = graph.laplacian(), matrix - np.diag(degrees(matrix))
            continue
        if modifier == "edge":
            u, v = draw(st.permutations(range(len(matrix))))[:2]
            weight = draw(WEIGHTS | st.just(0))
            graph = graph.with_edges({(graph.nodes[u], graph.nodes[v]): weight})
            matrix = matrix.astype(complex)
            matrix[u, v], matrix[v, u] = weight, np.conj(weight)
            continue
        if modifier == "constant":
            potential += draw(st.sampled_from([1, -0.5, 1000]))
        elif modifier == "node":
            potential[draw(st.integers(0, len(matrix) - 1))] = draw(REAL)
        else:
            potential = np.random.default_rng(len(matrix)).uniform(-1, 1, len(matrix))
        graph, matrix = graph.with_potential(potential), matrix + np.diag(potential)
    return graph, matrix


def single(largest):
    return st.one_of(kinds(largest), networks(largest))


def product(factors):
    graphs, matrices = zip(*factors, strict=True)
    matrix = reduce(lambda a, b: np.kron(a, np.eye(len(b))) + np.kron(np.eye(len(a)), b), matrices)
    return nand.Product(*graphs), matrix


GRAPHS = modified(single(24) | st.lists(modified(single(4)), min_size=1, max_size=2).map(product))


def seeded(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


@pytest.mark.slow
@seeded(300)
@given(GRAPHS)
def test_a_graph_and_its_description_have_its_matrix(drawn):
    graph, matrix = drawn
    np.testing.assert_allclose(graph.adjacency().toarray(), matrix, atol=1e-9)
    assert np.linalg.norm(matrix, 2) <= graph.norm_bound() + 1e-9
    assert np.abs(degrees(matrix)).max() <= graph.degree_bound() + 1e-9

    found = describe(graph)
    scaled = [
        (f, s * f.adjacency().toarray()) for f, s in zip(found.factors, found.scales, strict=True)
    ]
    order = np.arange(len(matrix)) if found.order is None else found.order
    potential = np.diag([found.potential_on(place) for place in range(len(matrix))])
    changes = potential.astype(complex)
    for u, v, added in found.edges:
        changes[[u, v], [v, u]] = added, np.conj(added)
    gauge = np.exp(1j * (0 * order if found.gauge is None else found.gauge))
    factors = product(scaled)[1][np.ix_(order, order)] * np.outer(gauge, gauge.conj())
    np.testing.assert_allclose(factors + changes, matrix, atol=1e-9)
    np.testing.assert_allclose(found.base.adjacency().toarray() + changes, matrix, atol=1e-9)


@pytest.mark.slow
@seeded(200)
@given(GRAPHS, st.randoms(use_true_random=False))
def test_a_few_nodes_see_the_graph_without_listing_it(drawn, random):
    graph, matrix = drawn
    places = random.sample(range(len(matrix)), 2)
    assert [graph.basis_state(k) for k in places] == graph.basis_states[places].tolist()
    assert [graph.index(graph.nodes[k]) for k in places] == places
    assert graph.weight_between(*places) == pytest.approx(matrix[tuple(places)])
    small, seeds = graph.krylov_reduction(places, 2)
    for power in range(5):
        seen = seeds.conj().T @ np.linalg.matrix_power(small.toarray(), power) @ seeds
        expected = np.linalg.matrix_power(matrix, power)[np.ix_(places, places)]
        np.testing.assert_allclose(seen, expected, atol=1e-9 * (1 + graph.norm_bound()) ** power)


def meets_the_error(drawn, time, error, num_work):
    graph, matrix = drawn
    op = nand.evolve(graph, time, error=error, work_wires=range(50, 50 + num_work))
    measured = error_from_gates(op, time, matrix)
    assert op.graph == graph
    assert measured <= error
    reported = nand.operator_error(op, time)
    is_exact = len(matrix) <= 256 and not ansatz_of(op).leaks
    assert measured - 1e-8 <= reported <= (measured + 1e-8 if is_exact else error)


REQUESTS = (
    st.sampled_from([1e-6, 0.004, -0.1, 0.7, 25.0]),
    st.sampled_from([0.1, 0.01]),
    st.integers(0, 2),
)


@pytest.mark.slow
@seeded(20)
@given(GRAPHS, *REQUESTS)
def test_the_gates_meet_the_error(drawn, time, error, num_work):
    meets_the_error(drawn, time, error, num_work)


@pytest.mark.slow
@seeded(150)
@given(GRAPHS, *REQUESTS)
def test_the_gates_meet_the_error_on_many_graphs(drawn, time, error, num_work):
    meets_the_error(drawn, time, error, num_work)
