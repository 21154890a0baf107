import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.methods.splitting.split_walk import SplitWalk, each_part, strang_formula
from pl_nand.methods.splitting.splitting import splitting_of
from tests.gradients import autograd_gradient, finite_differences, tilt
from tests.references import error_from_gates
from tests.sizes import WORK, check, observed_order, random


def hermitian(size, density, seed):
    rng = np.random.default_rng(seed)
    entries = rng.normal(size=(size, size, 2)) @ [1, 1j * (seed % 2)]
    upper = np.triu(entries * (rng.random((size, size)) < density), 1)
    return upper + upper.conj().T + np.diag(rng.normal(size=size))


GRAPHS = [
    *(
        nand.Network(
            hermitian(3 + 2 * seed, 0.3, seed), layout=("given", "cheapest")[seed % 3 == 0]
        )
        for seed in range(6)
    ),
    nand.Tree(3, weights=np.arange(14) % 3),
    nand.Loop(7),
    nand.Product(nand.Line(3, layout="binary"), nand.Tree(1)),
    nand.NandGraph("01", 4),
]


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("graph", GRAPHS, ids=repr)
def test_the_gates_and_the_matrices_agree(graph):
    wires, free = range(graph.num_wires), tuple(range(0, len(each_part(graph).steps), 2))
    check(nand.GraphWalk(0.2 * random(*nand.graph_angles(graph, 1).shape), graph, wires))
    count = sum(map(len, strang_formula(graph, 1, free)[1]))
    check(SplitWalk(0.2 * random(count), graph, wires, 1, free=free, work_wires=WORK[:2]))


@pytest.mark.parametrize("size", [61, 64])
def test_a_routed_matching(size):
    source = nx.random_regular_graph(1, 64, seed=0).subgraph(range(size))
    upper = np.triu(nx.to_numpy_array(source)) * np.exp(1j * random(size, size))
    graph = nand.Network(upper + upper.conj().T)
    assert any(matching.routed for matching in splitting_of(graph).matchings)
    check(nand.GraphWalk(nand.graph_angles(graph, 0.4), graph, range(6)))


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("order", [2, 4])
def test_the_order_of_graph_angles(order):
    graph = GRAPHS[1]

    def make(time):
        return nand.GraphWalk(nand.graph_angles(graph, time, order=order), graph, range(3))

    assert observed_order(make, 0.05) == pytest.approx(order, abs=0.1)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("scale", [1.0, 0.0], ids=["generic", "zero"])
@pytest.mark.parametrize(
    ("device", "method"),
    [
        ("default.qubit", "backprop"),
        ("lightning.qubit", "adjoint"),
        ("lightning.qubit", "parameter-shift"),
    ],
)
def test_gradients_in_weights_and_potential(device, method, scale):
    graph = nand.Network(nx.bull_graph())

    def circuit(time, weights, potential):
        tilt(3)
        nand.GraphWalk(nand.graph_angles(graph, time, weights, potential), graph, range(3))
        return qp.expval(qp.Y(0) @ qp.X(2) + qp.X(1))

    params = [0.6, scale * random(5), scale * random(5)[::-1]]
    expected = finite_differences(circuit, params)
    assert np.abs(expected[1:6]).max() > 0.01 < np.abs(expected[6:]).max()
    qnode = qp.QNode(circuit, qp.device(device, wires=3), diff_method=method)
    np.testing.assert_allclose(autograd_gradient(qnode, params), expected, atol=1e-7)


def test_other_weights_walk_on_the_other_graph():
    graph = nand.Network(nx.Graph([("b", "c"), ("a", "b")]))
    angles = nand.graph_angles(graph, 0.5, weights=[2, 3], potential={"a": 1}, order=4, num_steps=4)
    assert graph.edges == [("b", "c"), ("b", "a")]
    expected = np.array([[0, 2, 3], [2, 0, 0], [3, 0, 1]])
    assert error_from_gates(nand.GraphWalk(angles, graph, range(2)), 0.5, expected) < 1e-3
