import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.references import exact

OP = nand.LineEvolution(nand.trotter_steps(0.7, 4, 2), ["a", "b"], num_nodes=3, work_wires=["w"])


@pytest.mark.parametrize("measure", [qp.probs, qp.counts, qp.sample])
@pytest.mark.parametrize("wires", [OP.wires, OP.system_wires], ids=len)
def test_visible_errors_are_dropped(measure, wires):
    @qp.qnode(qp.device("lightning.qubit", wires=OP.wires, seed=0), shots=20_000)
    def circuit():
        qp.RY(np.pi / 3, "a")  # A quarter of the walker is on the state 2, which is no node.
        qp.apply(OP)
        qp.RY(np.pi / 2, "w")
        return measure(wires=wires)

    result = nand.on_nodes(OP, circuit())
    assert result.kept == pytest.approx(0.75 / (len(wires) - 1), abs=0.01)
    np.testing.assert_allclose(result.probabilities, abs(exact(OP.graph, 0.7)[0]) ** 2, atol=0.02)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("measure", [qp.probs, qp.counts, qp.sample])
@pytest.mark.parametrize("shots", [4000, (4000, 4000), (4000, 5000, 6000)], ids=str)
@pytest.mark.parametrize("times", [0.7, np.array([0.2, 0.7])], ids=np.ndim)
@pytest.mark.parametrize("size", [2, 3])
def test_batches_and_shot_vectors(measure, shots, times, size):
    wires = range(size - 1)
    op = nand.LineEvolution(nand.trotter_steps(times, 4), wires, num_nodes=size, work_wires=["w"])

    @qp.qnode(qp.device("default.qubit", seed=0), shots=shots)
    def circuit():
        qp.apply(op)
        qp.RY(np.pi / 3, "w")
        return measure(wires=op.wires), measure(wires=op.system_wires)

    expected = np.squeeze([abs(exact(op.graph, time)[0]) ** 2 for time in np.ravel(times)])
    expected = np.broadcast_to(expected, np.shape(shots) + expected.shape)
    results = zip(*circuit(), strict=True) if np.ndim(shots) else circuit()
    for outcomes, kept in zip(results, (0.75, 1), strict=True):
        found = nand.on_nodes(op, outcomes)
        np.testing.assert_allclose(found.probabilities, expected, atol=0.04, strict=True)
        np.testing.assert_allclose(found.kept, np.full(expected.shape[:-1], kept), atol=0.04)


def test_the_pair_that_counts_are_under_qjit():
    pair = (np.arange(4), np.array([60, 20, 5, 15]))
    np.testing.assert_allclose(nand.on_nodes(OP, pair).probabilities, np.array([60, 20, 15]) / 95)
    for several in ((pair, pair), tuple(np.stack([entry, entry]) for entry in pair)):
        np.testing.assert_allclose(nand.on_nodes(OP, several).kept, [0.95, 0.95])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measure", "shots"),
    [(qp.probs, 4000), (qp.counts, 4000), (qp.sample, 4000), (qp.sample, (4000, 5000))],
)
def test_inside_and_after_qjit(measure, shots):
    pytest.importorskip("catalyst")
    angles = nand.trotter_steps(0.7, 4)
    op = nand.LineEvolution(angles, [0, 1], num_nodes=3, work_wires=[2, 3])

    @qp.qnode(qp.device("lightning.qubit", wires=4), shots=shots)
    def circuit():
        nand.LineEvolution(angles, [0, 1], num_nodes=3, work_wires=[2, 3])
        qp.RY(np.pi / 3, 3)
        return measure(wires=range(4))

    @qp.qjit(seed=0)
    def program():
        outcomes = circuit()
        return outcomes, nand.on_nodes(op, outcomes).probabilities

    outcomes, inside = program()
    expected = np.broadcast_to(abs(exact(op.graph, 0.7)[0]) ** 2, (*np.shape(shots), 3))
    np.testing.assert_allclose(inside, expected, atol=0.04)
    np.testing.assert_allclose(nand.on_nodes(op, outcomes).probabilities, inside)


def test_a_batch_of_probabilities_stays_differentiable():
    def first(weights):
        return nand.on_nodes(OP, weights).probabilities[1, 0]

    weights = qp.numpy.array([[1.0, 0, 0, 0], [0.2, 0.2, 0.5, 0.1]])
    np.testing.assert_allclose(nand.on_nodes(OP, weights).kept, [1, 0.5])
    np.testing.assert_allclose(qp.grad(first)(weights)[1], [1.2, -0.8, 0, -0.8])


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("method", ["span", "scattering", "phase_estimation", "reflections"])
def test_evaluate_drops_nothing_without_noise(method):
    formula = nand.Formula("a & (b | c)") if method == "span" else nand.Formula.balanced(1)
    bits = "101"[: len(formula.variables)]
    assert nand.evaluate(bits, formula=formula, method=method, num_work_wires=1).kept == 1


def test_evaluate_drops_what_shows():
    @qp.transform
    def spoil(tape):
        return [tape.copy(operations=[*tape.operations, qp.RY(np.pi / 2, 6)])], lambda r: r[0]

    device = spoil(qp.device("default.qubit", wires=7, seed=0))
    options = {"bits": nand.Bands((5, 5)), "formula": nand.Formula.balanced(5), "num_work_wires": 1}
    result = nand.evaluate(device=device, shots=2000, **options)
    assert result.kept == pytest.approx(0.5, abs=0.05)
    assert sum(result.counts.values()) == round(2000 * result.kept)
    assert result.probability == pytest.approx(nand.evaluate(**options).probability, abs=0.05)


@pytest.mark.parametrize(
    ("op", "outcomes", "message"),
    [
        (qp.X(0), [1, 0], "template with a graph"),
        (OP, np.ones(5) / 5, r"on 3 wires \(op.wires\) or 2.*got shape \(5,\)"),
        (OP, {"0": 5}, "each key of counts must be 3 bits"),
        (OP, {"10": 5}, "no outcome lies on a node"),
        (OP, {}, "no outcome lies on a node"),
    ],
)
def test_bad_arguments(op, outcomes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nand.on_nodes(op, outcomes)


def test_a_node_is_looked_up_and_drawn_by_its_name():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    graph = nand.Line(4)
    found = nand.on_nodes(nand.evolve(graph, 0), [0.1, 0.2, 0.3, 0.4])
    assert [found[node] for node in graph.nodes] == pytest.approx([0.1, 0.2, 0.4, 0.3])
    for given in (found, {3: 0.3, 2: 0.4, 1: 0.2, 0: 0.1}):
        drawn = nand.plot.walker(graph, given).collections[-1]
        from_the_left = np.argsort(drawn.get_offsets()[:, 0])
        np.testing.assert_allclose(drawn.get_array()[from_the_left], [0.1, 0.2, 0.4, 0.3])
    pyplot.close("all")


def test_a_result_becomes_a_dict_by_node():
    op = nand.evolve(nand.Tree(1), 0.5)
    assert dict(nand.on_nodes(op, {"01": 3, "11": 1})) == {1: 0.75, 2: 0, 3: 0.25}
