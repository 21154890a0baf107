"""The block of `BlockEncoding`, from its gates, against matrices from the definition."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from hypothesis import assume, given

import pl_nand as nand
from pl_nand import limits
from tests.compiler.test_any_graph import GRAPHS, seeded
from tests.examples import slow
from tests.references import adjacency, follow_state, lower, random_state, run_gates


def is_encoded(graph, matrix):
    op = nand.BlockEncoding(graph)
    assume(len(op.wires) <= 13 and nand.count_cnots(op) < 1500)
    has_the_block(op, matrix)


def has_the_block(op, matrix):
    graph, states = op.graph, op.graph.basis_states
    start = np.zeros((2**graph.num_wires, 1), dtype=complex)
    start[states, 0] = random_state(np.random.default_rng(0), len(states))
    expected = 0 * start
    expected[states] = matrix @ start[states] / op.scale
    reached = run_gates(op, list(op.system_wires), start)
    np.testing.assert_allclose(reached[:, 0], expected, atol=1e-10)
    # Only the index wires may end in another state, and a second step leads back.
    by_index = reached.reshape(len(start), 2 ** len(op.index_wires), -1)
    np.testing.assert_allclose(by_index[..., 1:], 0, atol=1e-10)
    back = run_gates(op, list(op.wires), reached.reshape(-1, 1)).reshape(reached.shape)
    np.testing.assert_allclose(back[:, 0], start, atol=1e-10)


@pytest.mark.slow
@seeded(15)
@given(GRAPHS)
def test_any_graph(drawn):
    is_encoded(*drawn)


@pytest.mark.slow
@seeded(80)
@given(GRAPHS)
def test_many_graphs(drawn):
    is_encoded(*drawn)


def test_a_formulas_graph():
    graph = nand.NandGraph("01", 4)
    has_the_block(nand.BlockEncoding(graph), adjacency(graph))


def weighted(size, degree):
    graph, rng = nx.random_regular_graph(degree, size, seed=2), np.random.default_rng(3)
    nx.set_edge_attributes(graph, {edge: rng.uniform(-1, 1) for edge in graph.edges}, "weight")
    return nand.Network(graph)


TORUS = nand.Product(nand.Loop(32), nand.Loop(32)).with_potential({(0, 0): 2})
PAIR = nand.Product(nand.Line(100), nand.Line(100)).with_potential({(x, x): 2 for x in range(100)})
RAMP = nand.Line(2**12).with_potential(np.linspace(-1, 1, 2**12) ** 2)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("graph", "places", "scale"),
    [
        (TORUS, [0, 31, 1023], 6),
        (nand.Line(10**12).with_edges({(5, 10**11): 0.5j}), [0, 5, 2**39, 10**12 - 1], 2.5),
        slow(nand.Hypercube(16).with_potential({77: -3}), [77, 1], 19),
        slow(nand.Tree(25, layout="inorder"), [0, 9, 2**25], 8**0.5),
        slow(nand.Lattice((1000, 999), "honeycomb"), [0, 1997, 123456], 3),
        slow(nand.Loop(10**6 + 1).laplacian(), [0, 10**6], 5),
        slow(PAIR, [0, 101, 102, 9999], 6),
        slow(RAMP, [0, 1000], 3),
        slow(nand.Network(nx.random_regular_graph(3, 1024, seed=1)), [777], 3),
        slow(nand.Network(nx.karate_club_graph(), None), [0, 11, 33], 17),
        slow(weighted(100, 4), [0, 57], None),
    ],
    ids=repr,
)
def test_single_states_give_the_graphs_rows(graph, places, scale):
    op = nand.BlockEncoding(graph, work_wires=range(100, 160))
    gates = lower(op)
    assert scale is None or op.scale == pytest.approx(scale)
    for place in places:
        reached = follow_state(gates, op.wires, graph.basis_state(place) << 60)
        column = {state >> 60: op.scale * a for state, a in reached.items() if not state % 2**60}
        expected = {graph.basis_state(k): weight for k, weight in column_of(graph, place).items()}
        assert column == pytest.approx(expected, abs=1e-8)


def column_of(graph, place):
    if graph.num_wires <= 21:
        column = graph.adjacency()[:, [place]].tocoo()
        return {k: w for k, w in zip(column.row.tolist(), column.data, strict=True) if w}
    if isinstance(graph, nand.Tree):
        near = [(place + 1) // 2 - 1, 2 * place + 1, 2 * place + 2]
        return {k: 1 for k in near if 0 <= k < graph.count_nodes()}
    steps = {k: 1 for k in (place - 1, place + 1) if 0 <= k < graph.count_nodes()}
    return steps | ({10**11: -0.5j} if place == 5 else {})


@pytest.mark.parametrize(
    "make",
    [
        lambda n: nand.Line(2**n - 3).with_potential({5: 1}),
        lambda n: nand.Lattice((2**n, 2**n), "triangle", periodic=True),
        lambda n: nand.Complete(2**n).laplacian(),
        lambda n: nand.GluedTrees(n),
    ],
)
def test_a_kinds_gates_grow_with_its_wires(make):
    few, many = (
        nand.count_cnots(nand.BlockEncoding(make(n), work_wires=range(100, 200))) for n in (15, 30)
    )
    assert many < 2.5 * few


def test_weights_give_a_scale_near_their_norm():
    graph = nand.Network(nx.karate_club_graph())
    norm = np.linalg.norm(adjacency(graph), 2)
    assert norm <= nand.BlockEncoding(graph).scale <= 1.01 * norm


def test_it_works_in_qsvt():
    graph = nand.Line(6).with_potential({2: 0.5})
    op, polynomial = nand.BlockEncoding(graph, wires=["a", "b", "c"]), [0, -0.6, 0, 0.9]
    angles = qp.poly_to_angles(polynomial, "QSVT")
    circuit = qp.QSVT(op, [qp.PCPhase(angle, dim=1, wires=op.index_wires) for angle in angles])
    block = qp.matrix(circuit, [*op.work_wires, *op.system_wires])[
        np.ix_(*[graph.basis_states] * 2)
    ]
    matrix = adjacency(graph) / op.scale
    np.testing.assert_allclose(block.real, 0.9 * matrix @ matrix @ matrix - 0.6 * matrix, atol=1e-8)


def test_it_takes_free_labels_and_can_be_saved(tmp_path):
    op = nand.BlockEncoding(nx.petersen_graph(), wires=[0, 2, "a", 3])
    assert op.index_wires.tolist() == op.work_wires.tolist() == [1, 4]
    nand.save(op, tmp_path / "op.json")
    assert nand.load(tmp_path / "op.json") == op
    assert op.map_wires({1: "i"}).index_wires.tolist() == ["i", 4]


def test_refusals(monkeypatch):
    with pytest.raises(ValueError, match="work_wires must hold at least 3 wires"):
        nand.BlockEncoding(TORUS, work_wires=[20])
    with pytest.raises(ValueError, match="wires must hold 10 labels"):
        nand.BlockEncoding(TORUS, wires=range(4))
    with pytest.raises(ValueError, match="the limit for that is 65536 nodes, got 70000"):
        nand.BlockEncoding(nand.Line(70_000, weights=np.arange(20)))
    monkeypatch.setattr(limits, "MAX_TABLE_QUBITS", 6)
    with pytest.raises(ValueError, match="up to 12 neighbours, and the limit is 2..6"):
        nand.BlockEncoding(nx.wheel_graph(13))
