"""A graph keeps its structure under a small change: the cost grows with its wires."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy import sparse
from scipy.linalg import expm

import pl_nand as nand
from pl_nand.ansatz.model import spectral_error
from pl_nand.cli import main
from pl_nand.errors.measure import gate_error
from pl_nand.methods.splitting.split_walk import SplitWalk
from pl_nand.methods.splitting.splitting import splitting_of
from pl_nand.networks.description import describe
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import ansatz_of, flat_angles
from tests.examples import slow
from tests.references import apply_gates, error_from_gates, error_on_a_state, on_nodes
from tests.test_evolve import with_work_wires

X = np.arange(256)


def chain(weights, closed=False):
    forward = np.roll(np.diag(weights), 1, axis=1) if closed else np.diag(weights, 1)
    return forward + forward.conj().T


def cheapest(source):
    return nand.Network(source, layout="cheapest")


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("graph", "time", "ceiling"),
    [
        (nand.Line(1024, weights=(1, 0.5)), 2, 200),
        (cheapest(chain(np.resize([1, 0.5], 1023))), 2, 200),
        (nand.Loop(256, weights=[np.exp(0.01j)]), 50, 250),
        (nand.Loop(256).with_edges({(255, 0): 1j}), 2, 250),
        (nand.Circulant(64, [1, 2, 5]), 77, 122),
        (nand.Tree(4, branching=3), 1, 200),
        (nand.Complete(2**16).with_potential({12345: 2**16}), 0.0061, 500),
        slow(nand.Line(256).with_potential(0.1 * X), 2, 800),
        slow(nand.Line(256).with_potential(0.001 * (X - 128) ** 2), 2, 2800),
        slow(nand.Lattice((16, 16), "honeycomb", periodic=True), 1, 450),
        slow(nand.Lattice((1024, 1024), "honeycomb", periodic=True), 1, 1800),
        slow(nand.Hypercube(12).with_potential({0: 10.75}), 9.3, 20_000),
        slow(nand.Hypercube(16).with_potential({5: 14.82}), 27.1, 140_000),
        slow(nand.Line(2**20).with_potential({2**19: 1}), 2, 900),
        slow(nand.Tree(5).with_potential({40: 1}), 1, 550),
        slow(nand.GluedTrees(6), 5.5, 1600),
    ],
    ids=repr,
)
def test_cnot_ceilings(graph, time, ceiling):
    op = with_work_wires(graph, time)
    assert nand.count_cnots(op) <= ceiling
    assert nand.operator_error(op, time) <= 1e-3
    if graph.num_wires <= 12:
        bare = rebuilt(op, work_wires=op.work_wires[:4])
        assert error_on_a_state(bare, time) <= 1e-3


@pytest.mark.parametrize(
    ("graph", "time"),
    [
        slow(nand.Line(5000).with_potential({2500: 1, 1: -2}), 0.5),
        slow(nand.Line(2**13).with_edges({(4095, 4096): 0.3}), 2),
        slow(nand.Loop(4097).with_edges({(0, 2000): 1j}), 0.5),
        slow(nand.Line(4096).with_potential(0.1 * np.arange(4096)), 2),
        slow(nand.Line(4100, weights=(1, 0.5j, 2)).with_potential({7: 1}), 0.3),
        slow(nand.Tree(11).with_potential({4000: 1}), 0.5),
        slow(nand.Tree(7, branching=3).with_edges({(1, 2): 0}), 0.2),
        slow(nand.GluedTrees(10).with_potential({(1, 1024): 1}), 0.5),
        slow(nand.Product(nand.Loop(64), nand.Line(50)).with_potential({(0, 49): 2}), 0.5),
        slow(nand.Lattice((40, 30), "honeycomb").with_potential({(0, 0, 1): 1}), 0.3),
        slow(nand.Network(nx.grid_2d_graph(50, 60)).with_potential({(9, 9): 2}), 0.3),
        slow(nand.Network(nx.star_graph(3000)).with_potential({4: 2}), 1),
    ],
    ids=repr,
)
def test_the_gates_near_the_changes_and_the_ends(graph, time):
    """These are too large for the last check to run their gates."""
    op, last = nand.evolve(graph, time, work_wires=["a"]), graph.count_nodes() - 1
    touched = describe(graph).touched[:4]
    near = {min(last, max(0, place + step)) for place in (0, last, *touched) for step in (-1, 0, 1)}
    errors = [error_on_a_state(op, time, near=sorted(near)), error_on_a_state(op, time)]
    assert max(errors) - 1e-10 <= nand.operator_error(op, time) <= 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [
        slow(nand.Hypercube(9).with_potential({3: 7})),
        nand.Line(300).with_edges({(10, 11): 0, (0, 299): 0.5j}).with_potential({10: 1}),
        nand.Line(300).with_potential(np.cos(np.arange(300) / 20)),
    ],
    ids=repr,
)
def test_the_reported_error_covers_the_true_one(graph):
    op = nand.evolve(graph, 0.6, error=0.01)
    true = spectral_error([ansatz_of(op).node_model(0.6)], flat_angles(op))
    assert 0.2 * nand.operator_error(op, 0.6) < true <= nand.operator_error(op, 0.6) + 1e-12


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "time"),
    [
        (nand.Line(100, layout="binary").with_potential({63: 1}), 0.2),
        slow(nand.Hypercube(6).with_potential({9: 6}), 50),
        slow(nand.Loop(256).with_edges({(255, 0): 0.5j}).with_potential({1: -1}), -1),
        slow(nand.Line(270, weights=(1, 0.5j)).with_edges({(0, 1): 0}), 1),
        slow(nand.Tree(5, layout="inorder").with_potential({40: 1}), 0.5),
    ],
    ids=repr,
)
def test_an_echo_does_all_that_the_changes_do(graph, time, tmp_path):
    op = nand.evolve(graph, time, work_wires=["a", "b", "c"])
    assert op.hyperparameters["echo"] is not None
    assert error_from_gates(op, time) - 1e-9 <= nand.operator_error(op, time) <= 1e-3
    nand.save(op, tmp_path / "op.json")
    assert nand.load(tmp_path / "op.json") == op


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("num_work", [0, 6])
@pytest.mark.parametrize(
    "graph",
    [
        nand.Complete(32).with_potential({0: 32}),
        nand.Complete(27).with_potential({26: -3, 5: 2}).with_edges({(5, 9): 0}),
        nand.Complete(19).with_edges({(0, 1): 3}).laplacian(),
        nand.Network(2 * nx.to_numpy_array(nx.star_graph(20))).with_potential({3: 1}),
    ],
    ids=repr,
)
def test_a_complete_graph_stays_exact(graph, num_work):
    op = nand.evolve(graph, qp.numpy.array(13.0), work_wires=range(9, 9 + num_work))
    assert op.name in ("ExactWalk", "FactorWalk")
    assert error_from_gates(op, 13.0) < 1e-10


def test_a_large_marked_complete_graph_needs_no_work_wires():
    op = nand.evolve(nand.Complete(2**16).with_potential({12345: 2**16}), 0.006)
    assert nand.operator_error(op, 0.006) <= 1e-3


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("size", [256, 300])
@pytest.mark.parametrize(("power", "cnots"), [(1, 16), (2, 88)])
def test_a_polynomial_potential_has_few_terms(size, power, cnots):
    op = nand.evolve(nand.Line(size).with_potential(0.1 * np.linspace(0, 3, size) ** power), 0.01)
    bases = sum(nand.count_cnots(recipe.blank) for recipe in op.hyperparameters["bases"])
    assert nand.count_cnots(op) - bases <= cnots * op.hyperparameters["order"].count(1)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    ("source", "layout", "kind"),
    [
        (chain(np.resize([1, 0.5], 40)), "given", nand.Line(41, layout="binary", weights=(1, 0.5))),
        (
            chain(np.resize([1, -2, 3], 20), True),
            "cheapest",
            nand.Loop(20, layout="gray", weights=(1, -2, 3)),
        ),
        (chain(np.exp(1j * X[:30] ** 2)), "cheapest", nand.Line(31)),
        (chain(np.resize([1j, 1, 1, 1], 24), True), "given", nand.Loop(24)),
        (nx.circulant_graph(50, [1, 7]), "given", nand.Circulant(50, [1, 7])),
        (nx.circulant_graph(32, [2, 16]), "cheapest", nand.Circulant(32, [2, 16])),
        (nx.balanced_tree(3, 3), "cheapest", nand.Tree(3, branching=3)),
        (nand.Tree(3, branching=(3, 2, 3), weights=[1, 2, 3]), "cheapest", None),
        (nand.Tree(4, weights=[1, 2, 3, 4]), "given", None),
    ],
    ids=lambda value: repr(value)[:30].replace("\n", ""),
)
def test_a_network_is_recognised(source, layout, kind):
    graph, expected = nand.Network(source, layout=layout), kind or source
    if layout == "cheapest" and not isinstance(kind, nand.Circulant | nand.Loop):
        order = np.random.default_rng(0).permutation(graph.count_nodes())
        graph = cheapest(graph.adjacency()[order][:, order])
    (factor,) = describe(graph).factors
    assert np.allclose(*(np.linalg.eigvalsh(g.adjacency().toarray()) for g in (factor, graph)))
    assert (type(factor), factor.num_wires) == (type(expected), expected.num_wires)
    assert error_from_gates(nand.evolve(graph, 0.05, error=0.01, work_wires=["w"]), 0.05) <= 0.01


def test_a_flux_on_one_edge_of_a_network_is_kept():
    graph = nand.Network(chain(np.append(np.ones(15), 1j), closed=True))
    (loop,) = describe(graph).factors
    assert np.prod(np.resize(loop.cycle, 16)) == pytest.approx(1j)


def test_a_complex_edge_keeps_its_direction_when_it_is_moved_to_the_kind():
    order = np.random.default_rng(0).permutation(12)
    path = cheapest(chain(np.ones(11))[np.ix_(order, order)])
    graph = path.with_edges({(k, k + 5): 1j for k in range(7)})
    moved = describe(graph).factored
    on_the_line = moved.factors[0].adjacency().toarray()[np.ix_(moved.order, moved.order)]
    np.testing.assert_allclose(on_the_line, graph.adjacency().toarray())


def test_a_faint_hopping_is_kept_in_an_exact_circuit():
    op = nand.ExactWalk(1e6, nand.Circulant(16, {1: 1, 2: 1e-8}), range(4))
    assert error_from_gates(op, 1e6) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("source", [nx.balanced_tree(3, 3), nx.circulant_graph(20, [1, 5])])
def test_kept_angles_meet_the_pieces_that_they_were_trained_on(source):
    graph = cheapest(source)
    plain = graph.numbered_along_paths()
    op = nand.GraphWalk(nand.graph_angles(graph, 0.2), graph, range(graph.num_wires))
    assert plain.num_wires == (len(source) - 1).bit_length()
    assert op.hyperparameters["pieces"] == splitting_of(plain).layer
    assert error_from_gates(op, 0.2) == pytest.approx(nand.operator_error(op, 0.2))


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    "graph",
    [
        nand.Tree(3, branching=3),
        nand.Tree(3, branching=(5, 1, 2), weights=[1, 0.5, -2]),
        nand.GluedTrees(4, weight=-2),
        nand.Line(37, weights=(1, 2j, 3)),
        nand.Loop(32, weights=(1, 2, 3, 4)),
        nand.Loop(30, layout="gray", weights=(1j, 2, 3, 4, 5)),
    ],
    ids=repr,
)
def test_every_frame_of_a_kind_has_the_same_gates(graph):
    op = SplitWalk([0.3, 0.5, 0.1], graph, range(graph.num_wires), 1, work_wires=range(20, 23))
    error = error_from_gates(op, 0.4)
    assert nand.operator_error(op, 0.4) == pytest.approx(error)
    for circuit in ansatz_of(op).circuits():
        assert gate_error(circuit, flat_angles(op), graph, 0.4).value == pytest.approx(error)

    nodes = np.eye(2**graph.num_wires)[:, graph.basis_states[::7]]
    both = apply_gates(qp.ctrl(op, "c"), ["c", *op.system_wires], np.vstack([nodes, nodes]))
    np.testing.assert_allclose(both[: len(nodes)], nodes, atol=1e-12)
    np.testing.assert_allclose(
        both[len(nodes) :][graph.basis_states], on_nodes(op)[:, ::7], atol=1e-12
    )


def test_glued_trees_with_a_weight_of_2_walk_as_welded_trees_do():
    tree, rng = nx.balanced_tree(2, 3), np.random.default_rng(0)
    welded, (left, right) = nx.disjoint_union(tree, tree), (rng.permutation(8) + 7 for _ in "ab")
    nx.add_cycle(welded, np.column_stack([left, right + 15]).ravel())
    columns = [
        expm(3j * m)[:, 0]
        for m in (nx.to_numpy_array(welded), nand.GluedTrees(3, 2).adjacency().toarray())
    ]
    np.testing.assert_allclose(*columns, atol=1e-12)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("graph", [nand.Loop(4), nand.Loop(5, weights=[1j, 2])], ids=repr)
def test_a_flux_is_trained_through_complex_weights(graph):
    size = len(graph.nodes)
    pairs = np.array(graph.edges)

    def weights(flux):
        return qp.numpy.exp(1j * flux * np.arange(size)) * np.linspace(1, 3, size)

    def expected(flux):
        upper = sparse.coo_array((weights(flux), pairs.T), shape=(size, size)).toarray()
        return abs(expm(0.4j * (upper + upper.conj().T))[1, 0]) ** 2

    @qp.qnode(qp.device("lightning.qubit", wires=graph.num_wires))
    def chance(flux):
        angles = nand.graph_angles(graph, 0.4, weights(flux), order=4, num_steps=2)
        nand.GraphWalk(angles, graph, range(graph.num_wires))
        return qp.expval(qp.Projector([0] * (graph.num_wires - 1) + [1], range(graph.num_wires)))

    slope = (expected(0.7 + 1e-6) - expected(0.7 - 1e-6)) / 2e-6
    assert abs(slope) > 1e-3
    assert chance(0.7) == pytest.approx(expected(0.7), abs=1e-4)
    assert qp.grad(chance)(qp.numpy.array(0.7)) == pytest.approx(slope, abs=3e-4)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    "graph",
    [
        nand.Lattice((3, 4), "lieb", energies=[0, 1, 0]),
        nand.Circulant(24, {1: 1j, 12: 2}),
        nand.GluedTrees(3),
        nand.Tree(3, branching=(2, 3, 2)),
        nand.Line(40, weights=(1, 0.5j)),
        nand.Tree(5).with_edges({(2, 3): 1j}).with_potential({1: 1}),
    ],
    ids=repr,
)
def test_they_are_saved_refined_and_drawn(graph, tmp_path):
    op = nand.evolve(graph, 0.1, error=0.02, work_wires=["w"])
    nand.save(op, tmp_path / "op.json")
    assert nand.load(tmp_path / "op.json") == op
    result = nand.refine(op, 0.11, restarts=0, max_iterations=3)
    assert error_from_gates(result.op, 0.11) <= result.error_after + 1e-10 < result.error_before
    points = nand.plot.walker(graph).collections[1].get_offsets()
    assert len(np.unique(points.round(6), axis=0)) == graph.count_nodes()
    nand.plot.plt.close()


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [
        nand.Hypercube(12).with_potential({0: 3}),
        slow(nand.Line(300).with_potential({150: 1})),
        slow(nand.Lattice((16, 16), "honeycomb", periodic=True)),
    ],
    ids=repr,
)
def test_their_angles_follow_the_time(graph):
    for time in (0.5, -0.31):
        assert error_on_a_state(nand.evolve(graph, time, max_time=0.5), time) <= 1e-3


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    ("arguments", "graph"),
    [
        (
            "tree --depth 3 --branching 3,2,2 --weights 1,2,1",
            "Tree(3, branching=(3, 2, 2), weights=",
        ),
        ("loop --nodes 32 --weights 0.6+0.8j", "Loop(32, layout='binary', weights=((0.6+0.8j),))"),
        ("lattice honeycomb --shape 4,4 --periodic", "Lattice((4, 4), 'honeycomb', periodic=True)"),
        ("circulant --nodes 32 --offsets 1,5", "Circulant(32, [1, 5])"),
        ("glued-trees --depth 3 --glue 2", "GluedTrees(3, weight=2.0)"),
        ("hypercube --dimension 20 --mark 7 -2", "Hypercube(20).with_potential(<1 values>)"),
        ("complete --nodes 5000 --edge 1 2 0", "Complete(5000).with_edges(<1 edges>)"),
    ],
)
def test_the_command(arguments, graph, capsys):
    assert main(["compile", *arguments.split(), "--time", "0.05"]) == 0
    assert graph in capsys.readouterr().out


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.Line(4, weights=[]), "weights must be a row of numbers"),
        (lambda: nand.Line(4, weights=[1, np.nan]), "each of weights must be finite"),
        (lambda: nand.Tree(3, branching=[2, 3]), "or 3, one for each level"),
        (lambda: nand.Tree(3, branching=0), "branching must be at least 1"),
        (lambda: nand.Tree(3, branching=3, layout="heap"), "layout must be one of 'digits'"),
        (lambda: nand.Line(4).with_edges({(0, 9): 1}), "has no node 9"),
        (lambda: nand.Line(4).with_edges({(1, 1): 1}), "use with_potential"),
        (lambda: nand.Line(4).with_edges({(0, 1): 1j, (1, 0): 1j}), "not conjugates"),
        (lambda: nand.Line(4).with_edges([(0, 1)]), "must be a dict"),
        (lambda: nand.GluedTrees(3).with_potential({(2, 1): 1}), r"has no node \(2, 1\)"),
        (
            lambda: nand.evolve(nand.Line(2**17).with_potential(dict.fromkeys(range(257), 1)), 1),
            "on 257 nodes; on more than 16 wires the limit is 256",
        ),
        (lambda: nand.evolve(nand.Line(2**20, weights=(1, 2, 3)), 1), "1 or more work_wires"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
