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


def test_a_batch_of_probabilities_stays_differentiable():
    def first(weights):
        return nand.on_nodes(OP, weights).probabilities[1, 0]

    weights = qp.numpy.array([[1.0, 0, 0, 0], [0.2, 0.2, 0.5, 0.1]])
    np.testing.assert_allclose(nand.on_nodes(OP, weights).kept, [1, 0.5])
    np.testing.assert_allclose(qp.grad(first)(weights)[1], [1.2, -0.8, 0, -0.8])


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
