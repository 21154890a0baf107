import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.examples import ONE_OF_EACH, each
from tests.references import gate_matrix

WRAPPERS = [
    lambda op: op,
    qp.adjoint,
    lambda op: qp.ctrl(op, "c"),
    lambda op: qp.prod(qp.Toffoli([0, 1, "c"]), qp.pow(op, 2)),
]

pytestmark = pytest.mark.filterwarnings("ignore:this walk was compiled for starts")


@pytest.mark.quick_cases(4)
@each(ONE_OF_EACH)
@pytest.mark.parametrize("wrap", WRAPPERS)
def test_only_templates_are_lowered(example, wrap):
    op = wrap(example.build())
    (tape,), _ = nand.lower(qp.tape.QuantumScript([qp.SWAP([0, 1]), op]))
    assert tape.operations[0].name == "SWAP"
    assert {gate.name for gate in tape.operations[1:] if len(gate.wires) > 1} <= {"CNOT", "Toffoli"}
    wires = [wire for wire in op.wires if wire not in example.build().work_wires]
    lowered = qp.prod(*tape.operations[:0:-1], qp.Identity(op.wires))
    np.testing.assert_allclose(
        gate_matrix(Gates(lowered), wires), gate_matrix(op, wires), atol=1e-10
    )


class Gates(qp.operation.Operation):
    def __init__(self, product):
        self.product = product
        super().__init__(wires=product.wires)

    def decomposition(self):
        return list(self.product.operands[-2::-1])


def test_noise_follows_every_cnot():
    op = nand.LineEvolution([0.1, 0.2, 0.1], range(3))

    @qp.qnode(qp.device("default.mixed", wires=3))
    def circuit():
        qp.apply(op)
        return qp.purity(range(3))

    channel = qp.noise.partial_wires(qp.DepolarizingChannel, 0.01)
    noisy = qp.add_noise(nand.lower(circuit), qp.NoiseModel({qp.noise.op_eq(qp.CNOT): channel}))
    names = [gate.name for gate in qp.workflow.construct_tape(noisy)().operations]
    assert names.count("DepolarizingChannel") == 2 * nand.count_cnots(op)
    assert noisy() < 0.95 < circuit()


def test_a_template_under_a_measured_condition():
    @qp.qnode(qp.device("default.qubit"))
    def circuit():
        qp.Hadamard(2)
        qp.cond(qp.measure(2), nand.EdgeEvolution)(0.4, (0, 3), wires=[0, 1])
        return qp.probs(0)

    np.testing.assert_allclose(nand.lower(circuit)()[1], np.sin(0.4) ** 2 / 2)


def test_wide_rotations_are_never_dense():
    @qp.qnode(qp.device("default.qubit", wires=14))
    def circuit():
        nand.EdgeEvolution(0.4, (0, 1), range(14))
        return qp.probs(13)

    (tape,), _ = qp.workflow.construct_batch(circuit, level="device")()
    assert max(len(op.wires) for op in tape.operations) <= 7
    assert circuit()[1] == pytest.approx(np.sin(0.4) ** 2)


@pytest.mark.parametrize("wrap", [lambda op: op, qp.adjoint], ids=["plain", "adjoint"])
def test_several_controls_go_to_the_rotations_alone(wrap):
    op = qp.ctrl(wrap(nand.LineEvolution([0.3, 0.5], range(3), layout="binary")), [3, 4], [0, 1])
    (tape,), _ = nand.lower(qp.tape.QuantumScript([op]))
    np.testing.assert_allclose(qp.matrix(tape, op.wires), qp.matrix(op), atol=1e-12)
    assert sum(gate.name == "CNOT" for gate in tape.operations) < nand.count_cnots(op)


@pytest.mark.parametrize("values", [[1], [1, 0]])
@pytest.mark.parametrize("wrap", [lambda op: op, qp.adjoint])
def test_the_estimator_counts_the_gates_that_run_under_control(values, wrap):
    template = nand.LineEvolution([0.1, 0.2], range(4), work_wires=range(4, 9))
    op = qp.ctrl(wrap(template), ["c", "d"][: len(values)], values)
    (tape,), _ = nand.lower(qp.tape.QuantumScript([op]))
    counts = qp.estimator.estimate(op).gate_counts
    assert counts["CNOT"] == sum(gate.name == "CNOT" for gate in tape.operations)
    assert not counts.get("Toffoli")
