"""PennyLane takes equal hashes for equal operators, and one object for one place in a circuit."""

from dataclasses import dataclass

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.examples import EXAMPLES, ONE_OF_EACH, each
from tests.gradients import tilt
from tests.references import gate_matrix


@dataclass
class Oracle:
    bit: int

    def __call__(self, wires):
        qp.CNOT([wires[self.bit], wires[0]])

    def method(self, wires):
        self(wires)


@dataclass(frozen=True)
class FrozenOracle:
    bit: int
    __call__ = Oracle.__call__


@each(EXAMPLES)
@pytest.mark.parametrize("num_work", [0, 2])
def test_no_gate_object_stands_twice(example, num_work):
    gates = example.build(num_work=num_work).decomposition()
    objects = gates + [gate.base for gate in gates if hasattr(gate, "base")]
    assert len(set(map(id, objects))) == len(objects)


@pytest.mark.quick_cases(1)
@each(
    [example for example in ONE_OF_EACH if 0 < sum(map(np.size, example.params)) < 8],
    quick_up_to=15,
)
def test_the_metric_tensor_is_fubini_and_studys(example):
    total = example.num_wires + 1

    def circuit(first, measure=lambda: qp.expval(qp.Z(0))):
        tilt(example.num_wires)
        example.build(first, *example.params[1:], num_work=1)
        return measure()

    first = np.array(example.params[0])
    state = qp.QNode(lambda x: circuit(x, qp.state), qp.device("lightning.qubit", wires=total))
    shifts = 1e-5 * np.eye(first.size).reshape(-1, *first.shape)
    slopes = np.array([(state(first + s) - state(first - s)) / 2e-5 for s in shifts])
    overlaps = slopes.conj() @ state(first)
    expected = (slopes.conj() @ slopes.T - np.outer(overlaps, overlaps.conj())).real
    qnode = qp.QNode(circuit, qp.device("default.qubit", wires=total + 1))
    actual = qp.adjoint_metric_tensor(qnode)(qp.numpy.array(first))
    np.testing.assert_allclose(np.reshape(actual, expected.shape), expected, atol=1e-6)
    # PennyLane's other method is wrong on its own phase shifts.
    op = example.build(num_work=1)
    if nand.count_cnots(op) < 15 and all(g.name != "PhaseShift" for g in op.decomposition()):
        actual = qp.metric_tensor(qnode, aux_wire=total)(qp.numpy.array(first))
        np.testing.assert_allclose(np.reshape(actual, expected.shape), expected, atol=1e-6)


@each(EXAMPLES)
def test_two_adjoints_cancel(example):
    op = example.build(num_work=1)
    twice = qp.adjoint(qp.adjoint(op, lazy=False), lazy=False)
    qp.assert_equal(twice, op)
    assert hash(twice) == hash(op) == op.hash != hash(op.adjoint())


@pytest.mark.parametrize(
    "make",
    [
        lambda k: nand.TreeSweeps([0.5, 0.3, 0.2], range(3), weights=[k, 1]),
        lambda k: nand.TreeSweeps([0.5, 0.3, 0.2], range(3), weights=[1, 1, 1, 1, 1, k]),
        lambda k: nand.TreeSweeps([0.5, 0.3, 0.2], range(3), weights=[k, 1]).adjoint(),
        lambda k: nand.OracleEvolution(0.3, FrozenOracle(k), range(3), work_wires=[3]),
        lambda k: nand.EdgeEvolution(0.3, (0, 1), [0, k]),
    ],
)
def test_what_python_hashes_alike_stays_apart(make):
    first, second = make(-1), make(-2)
    assert hash(first) != hash(second)
    product = qp.prod(first, second)
    if min(product.wires) >= 0:
        wires = list(range(3))
        simplified = gate_matrix(qp.simplify(product), wires)
        np.testing.assert_allclose(simplified, gate_matrix(product, wires), atol=1e-12)


def test_an_oracle_need_not_be_hashable_and_may_change():
    oracle = Oracle(1)
    for given in (oracle, oracle.method):
        for oracle.bit in (1, 2):
            op = nand.OracleEvolution(0.3, given, range(3), work_wires=[3])
            listed = nand.OracleEvolution(0.3, "0011" if oracle.bit == 1 else "0101", range(3))
            np.testing.assert_allclose(gate_matrix(op), gate_matrix(listed), atol=1e-12)
            assert nand.count_cnots(op) == nand.count_cnots(op.adjoint()) == 4
