"""A graph's numbers are constants, and may be off by rounding."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand

TAKES_A_WEIGHT = {
    "Tree": lambda w: nand.Tree(2, weights=[w, 1]),
    "Lattice": lambda w: nand.Lattice((4,), {(0, 0, (1,)): w}),
    "on-site hopping": lambda w: nand.Lattice((4,), {(0, 0, (1,)): 1, (0, 0, (0,)): w}),
    "energies": lambda w: nand.Lattice((4,), "chain", energies=[w]),
    "Circulant": lambda w: nand.Circulant(4, {2: w}),
    "networkx": lambda w: nand.Network(nx.Graph([(0, 0, {"weight": w}), (0, 1)])),
    "matrix": lambda w: nand.Network([[w, 1], [1, 0]]),
    "potential as a row": lambda w: nand.Line(2).with_potential([w, 0]),
    "potential as a dict": lambda w: nand.Line(2).with_potential({0: w}),
    "with_edges": lambda w: nand.Line(3).with_edges({(0, 1): w}),
    "Line": lambda w: nand.Line(3, weights=[w]),
    "GluedTrees": lambda w: nand.GluedTrees(1, w),
}
TAKES_A_NUMBER = {
    **TAKES_A_WEIGHT,
    "start as a dict": lambda w: nand.evolve(nand.Line(2), 0, starts=[{0: w, 1: 1}]).starts,
    "start as a row": lambda w: nand.evolve(nand.Line(2), 0, starts=[[w, 1]]).starts,
}
each_argument = pytest.mark.parametrize("make", TAKES_A_NUMBER.values(), ids=TAKES_A_NUMBER)
REFUSAL = "must be constant.*graph_angles"


@each_argument
def test_autograd_is_refused(make):
    with pytest.raises(TypeError, match=REFUSAL):
        qp.grad(make)(qp.numpy.array(0.5))
    assert make(qp.numpy.array(0.5)) == make(0.5)


@each_argument
def test_torch_is_refused_where_it_would_lose_a_gradient(make):
    torch = pytest.importorskip("torch")
    with pytest.raises(TypeError, match=REFUSAL):
        make(trainable := torch.tensor(0.5, requires_grad=True))
    assert make(trainable.detach()) == make(0.5)


@each_argument
def test_jax_is_refused(make):
    jax = pytest.importorskip("jax")
    with pytest.raises(TypeError, match=REFUSAL):
        jax.make_jaxpr(make)(0.5)


def test_a_trainable_number_serves_where_no_gradient_is_wanted():
    torch = pytest.importorskip("torch")
    trainable = torch.tensor(0.5, requires_grad=True)
    with torch.no_grad():
        assert nand.Circulant(4, {1: trainable}) == nand.Circulant(4, {1: 0.5})
    assert nand.operator_error(nand.evolve(nand.Line(2), 0.5), trainable) < 1e-12


@pytest.mark.parametrize("make", TAKES_A_WEIGHT.values(), ids=TAKES_A_WEIGHT)
@pytest.mark.parametrize("value", [0.5 + 0j, 0.5 + 1e-17j, np.complex64(0.5)])
def test_a_real_number_may_have_a_complex_type(make, value):
    found, expected = (make(w).adjacency().toarray() for w in (value, 0.5))
    np.testing.assert_allclose(found, expected, atol=1e-16)


def test_rounding_is_measured_against_the_other_weights():
    assert nand.Lattice((2,), "chain", energies=[1e-17j]) == nand.Lattice((2,), "chain")
    assert nand.Line(2).with_potential([1e-17j, 0]) == nand.Line(2)
    with pytest.raises(ValueError, match="must be real"):
        nand.Lattice((2,), {(0, 0, (1,)): 1e-20}, energies=[1e-21j])
    with pytest.raises(ValueError, match="must be real"):
        nand.Line(2).with_potential([1 + 1e-9j, 0])


def test_times_and_angles_may_have_a_complex_type():
    expected = nand.graph_angles(nand.Line(2), 0.5, potential=[2, 3])
    found = nand.graph_angles(nand.Line(2), 0.5 + 0j, potential=np.array([2, 3 + 1e-17j]))
    np.testing.assert_array_equal(found, expected)
    slope = qp.grad(lambda t: nand.graph_angles(nand.Line(2), t * (1 + 0j))[0, 0])
    assert slope(qp.numpy.array(0.5)) == 1


def test_conjugates_may_differ_in_the_last_digit():
    there, back = np.exp(2j * np.pi / 3), np.exp(4j * np.pi / 3)
    assert there != back.conjugate()
    for graph in (
        nand.Line(3).with_edges({(0, 1): there, (1, 0): back}),
        nand.Circulant(5, {1: there, -1: back, 6: back.conjugate()}),
        nand.Network(nx.DiGraph([(0, 1, {"weight": there}), (1, 0, {"weight": back})])),
        nand.Network(np.array([[0, there], [back + 1e-7, 0]], dtype=np.complex64)),
    ):
        assert graph.adjacency()[0, 1] == pytest.approx(there)


@pytest.mark.parametrize("kind", [nand.Line, nand.Tree])
def test_a_row_of_weights_warns_of_labels_that_it_cannot_use(kind):
    weights = pytest.importorskip("pandas").Series({(2, 3): 1.0, (1, 2): 2.0, (0, 1): 3.0})
    with pytest.warns(UserWarning, match="taken in order"):
        assert kind(3, weights=weights) == kind(3, weights=[1, 2, 3])
