"""What every template promises."""

import warnings

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.templates.exact_walk import Standstill
from pl_nand.templates.recipe import TEMPLATES
from pl_nand.templates.template import Modified
from tests.examples import EXAMPLES, ONE_OF_EACH, TRAINABLE, each
from tests.gradients import WRAPPERS, autograd_gradient, circuit_for, finite_differences
from tests.references import gate_matrix, lower, lowered_cnots

pytestmark = pytest.mark.filterwarnings("ignore:this walk was compiled for starts")
with_and_without_work = pytest.mark.parametrize("num_work", [0, 2])


def test_every_template_has_an_example():
    ours = {kind for kind in TEMPLATES.values() if kind.__module__.startswith("pl_nand")}
    assert {type(example.build()) for example in ONE_OF_EACH} == ours - {Modified, Standstill}


# Autograd says this of a tree of depth 1, which has no theta.
@pytest.mark.quick_cases(2)
@pytest.mark.filterwarnings("ignore:Output seems independent of input")
@each(EXAMPLES, quick_up_to=32)
@pytest.mark.parametrize("num_work", [0, pytest.param(2, marks=pytest.mark.slow)])
def test_is_valid(example, num_work):
    qp.ops.functions.assert_valid(example.build(num_work=num_work))


@pytest.mark.quick_cases(4)
@each(EXAMPLES)
@pytest.mark.parametrize("num_work", [0, 1, 3])
def test_gates_match_the_definition(example, num_work):
    op = example.build(num_work=num_work)
    columns = example.states[: example.matrix.shape[1]]
    assert not op.has_matrix
    np.testing.assert_allclose(
        gate_matrix(op)[np.ix_(example.states, columns)], example.matrix, atol=1e-12
    )


@pytest.mark.quick_cases(4)
@each(EXAMPLES)
@with_and_without_work
def test_adjoint_and_control(example, num_work):
    op, size = example.build(num_work=num_work), 2**example.num_wires
    wires, block = list(op.system_wires), np.ix_(example.states, example.states)
    matrix = gate_matrix(op)[block]
    np.testing.assert_allclose(
        gate_matrix(qp.adjoint(op), wires)[block], matrix.conj().T, atol=1e-12
    )
    for wrapped, expected, values in [
        (op, matrix, [1]),
        (qp.adjoint(op), matrix.conj().T, [0]),
        (op, matrix, [1, 0]),
    ]:
        controls = ["c", "d"][: len(values)]
        whole = gate_matrix(qp.ctrl(wrapped, controls, values), controls + wires)
        for setting in range(2 ** len(values)):
            on = setting == int("".join(map(str, values)), 2)
            actual = whole[setting * size :, setting * size :][block]
            np.testing.assert_allclose(actual, expected if on else np.eye(len(matrix)), atol=1e-12)


@pytest.mark.quick_cases(4)
@each(ONE_OF_EACH)
@pytest.mark.parametrize("power", [2, -2, np.int64(2), -1.0])
def test_whole_powers(example, power):
    op = example.build()
    expected = np.linalg.matrix_power(qp.matrix(op, op.wires), int(power))
    np.testing.assert_allclose(qp.matrix(qp.pow(op, power), op.wires), expected, atol=1e-12)


@pytest.mark.quick_cases(4)
@each(TRAINABLE, quick_up_to=32)
@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize(
    "scale", [pytest.param(1.0, marks=pytest.mark.slow), 0.0], ids=["generic", "zero"]
)
def test_gradients(example, wrapper, scale):
    params = [scale * np.array(param) for param in example.params]
    expected = finite_differences(circuit_for(example, wrapper)[0], params)
    assert np.abs(expected).max() > 1e-3
    for device, method, num_work in [
        ("default.qubit", "backprop", 0),
        ("lightning.qubit", "adjoint", 0),
        ("lightning.qubit", "adjoint", 2),
        ("lightning.qubit", "parameter-shift", 0 if scale else 2),
    ]:
        circuit, total = circuit_for(example, wrapper, num_work)
        qnode = qp.QNode(circuit, qp.device(device, wires=total), diff_method=method)
        np.testing.assert_allclose(autograd_gradient(qnode, params), expected, atol=1e-7)


@pytest.mark.quick_cases(4)
@each(TRAINABLE)
def test_gradient_at_zero_survives_lowering(example):
    params = [0 * np.array(param) for param in example.params]
    circuit, _ = circuit_for(example)
    qnode = qp.QNode(circuit, qp.device("default.qubit"))
    lowered = qp.transforms.decompose(
        qnode, stopping_condition=lambda op: len(op.wires) == 1 or op.name in ("CNOT", "StatePrep")
    )
    expected = finite_differences(circuit, params)
    np.testing.assert_allclose(autograd_gradient(lowered, params), expected, atol=1e-7)


@pytest.mark.quick_cases(4)
@each(EXAMPLES)
def test_any_wire_labels_in_any_order(example):
    labels = ["b", 7, (0, "x"), 2, "a", 0, -1][: example.num_wires + 2]
    op, plain = example.build(wires=labels), example.build(num_work=2)
    np.testing.assert_allclose(gate_matrix(op), gate_matrix(plain), atol=1e-12)
    qp.assert_equal(plain.map_wires(dict(enumerate(labels))), op)


@pytest.mark.quick_cases(4)
@each(TRAINABLE)
@pytest.mark.parametrize("device", ["default.qubit", "lightning.qubit"])
def test_a_batch_equals_a_loop(example, device):
    qnode = qp.QNode(circuit_for(example)[0], qp.device(device))
    batch = [np.array([scale * np.array(p) for scale in (1, -0.5, 0)]) for p in example.params]
    looped = [qnode(*(p[k] for p in batch)) for k in range(3)]
    np.testing.assert_allclose(qnode(*batch), looped, atol=1e-12)


@each(ONE_OF_EACH)
def test_with_angles_changes_only_the_angles(example):
    params, wires = [0.5 * np.array(p) for p in example.params], list("abcdefghijkl")
    op, expected = (example.build(*own, wires=wires) for own in ((), params))
    inverse = op.adjoint()
    with qp.queuing.AnnotatedQueue() as queue:
        changed = op.with_angles(*params)
    assert queue.queue == [changed] == [expected]
    assert inverse.with_angles(*params) == expected.adjoint()
    with pytest.raises(TypeError, match="with_angles takes"):
        op.with_angles(*params, 0.0)
    if params:
        with pytest.raises(ValueError, match="argument 1 of with_angles must"):
            op.with_angles(np.zeros((2, 2, 2, 2)), *params[1:])


@each(EXAMPLES)
def test_queues_one_operator(example):
    with qp.queuing.AnnotatedQueue() as queue:
        op = example.build()
        nand.count_cnots(op)
    assert queue.queue == [op]


@pytest.mark.quick_cases(4)
@each(EXAMPLES)
def test_cnot_count_is_true_and_falls_with_work_wires(example):
    ops = [example.build(num_work=count) for count in range(example.num_wires + 2)]
    counts = [nand.count_cnots(op) for op in ops]
    assert counts == [lowered_cnots(op) for op in ops]
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] == counts[-2]
    controlled = qp.ctrl(qp.adjoint(ops[-1]), "c")
    assert nand.count_cnots(controlled) == lowered_cnots(controlled)


@pytest.mark.quick_cases(4)
@each(EXAMPLES, quick_up_to=45)
@with_and_without_work
def test_graph_decomposition_is_silent_and_keeps_the_count(example, num_work, graph_decomposition):
    op = example.build(num_work=num_work)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert lowered_cnots(op) == nand.count_cnots(op)
        for wrapped in (qp.adjoint(op), qp.ctrl(qp.adjoint(op), "c")):
            assert (
                0 < sum(gate.name == "CNOT" for gate in lower(wrapped)) <= nand.count_cnots(wrapped)
            )


@pytest.mark.quick_cases(4)
@each(ONE_OF_EACH)
@pytest.mark.parametrize("wrapper", ["plain", "ctrl-adjoint"])
def test_runs_with_graph_decomposition(example, wrapper, graph_decomposition):
    circuit, total = circuit_for(example, wrapper)
    qnode = qp.QNode(circuit, qp.device("lightning.qubit", wires=total))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        value = qnode(*example.params)
        gradient = autograd_gradient(qnode, example.params) if example.params else []
    qp.decomposition.disable_graph()
    assert value == pytest.approx(qnode(*example.params))
    np.testing.assert_allclose(gradient, finite_differences(circuit, example.params), atol=1e-7)


@pytest.mark.quick_cases(4)
@each(ONE_OF_EACH)
def test_specs_and_drawings(example):
    pyplot = pytest.importorskip("matplotlib.pyplot")

    @qp.qnode(qp.device("default.qubit"))
    def circuit():
        example.build(num_work=1)
        return qp.probs()

    op = example.build()
    assert len(op.label()) <= 7
    assert op.label() in qp.draw(circuit)()
    assert "M0" not in qp.draw(circuit)()
    assert qp.specs(circuit, level="top")().resources.gate_types == {op.name: 1}
    figure, axes = qp.draw_mpl(circuit)()
    assert op.label() in [text.get_text() for text in axes.texts]
    pyplot.close(figure)


@each(EXAMPLES)
def test_repr_is_one_short_line(example):
    op = example.build(num_work=1)
    for text in map(repr, (op, op.adjoint())):
        assert "\n" not in text
        assert len(text) < 130
        assert repr(getattr(op, "graph", "")).strip("'") in text


@pytest.mark.quick_cases(4)
@each(EXAMPLES)
@with_and_without_work
def test_the_estimator_counts_the_gates_as_they_are(example, num_work):
    op = example.build(*(np.array(p) + 0.0123 for p in example.params), num_work=num_work)
    gates = lower(op)
    eighths = np.array([gate.data[0] for gate in gates if gate.data and gate.wires]) / (np.pi / 4)
    fixed = np.abs(eighths - eighths.round()) < 1e-9
    counts = qp.estimator.estimate(
        op, gate_set={"CNOT", "T", "S", "Z", "X", "Hadamard"}
    ).gate_counts
    if not any(map(callable, op.hyperparameters.values())):
        assert counts["CNOT"] == nand.count_cnots(op)
        assert counts["T"] == 44 * np.sum(~fixed) + np.sum(eighths[fixed].round() % 2)
