"""Random sequences of controlled rotations, lowered with every number of work wires."""

import numpy as np
import pennylane as qp
import pytest

from pl_nand.gates.circuit import Angle, Circuit, Rotation, cnot, h
from pl_nand.gates.program import Program
from pl_nand.templates.operations import Builder
from tests.references import gate_matrix, lowered_cnots

SIZE = 6
KINDS = {"X": qp.RX, "Y": qp.RY, "Z": qp.RZ, "P": qp.PhaseShift}


class Listed(qp.operation.Operation):
    def __init__(self, operations, wires):
        self.operations = operations
        super().__init__(wires=wires)

    def decomposition(self):
        return self.operations


def random_gates(rng):
    """Controls in a common order and mostly 0, so that the ladder has something to share."""
    for _ in range(8):
        target, axis = int(rng.integers(SIZE)), str(rng.choice(list(KINDS)))
        others = [qubit for qubit in range(SIZE) if qubit != target]
        selectors = tuple(others.pop() for _ in range(0 if axis == "P" else rng.integers(3)))
        controls = tuple((q, int(rng.random() < 0.25)) for q in others[: rng.integers(1, 6)])
        angles = tuple(Angle(rng.choice([np.pi, rng.normal()])) for _ in range(2 ** len(selectors)))
        yield Rotation(axis, target, angles, controls, selectors)
        yield from [[], [], [h(others[0])], [cnot(target, others[-1])]][rng.integers(4)]


def by_definition(gate):
    if not isinstance(gate, Rotation):
        yield (qp.Hadamard if gate.name == "H" else qp.CNOT)(gate.qubits)
        return
    for k, angle in enumerate(gate.angles):
        controls = dict(gate.controls) | {q: k >> i & 1 for i, q in enumerate(gate.selectors)}
        yield qp.ctrl(
            KINDS[gate.axis](angle.constant, gate.target), [*controls], [*controls.values()]
        )


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("seed", range(15))
def test_lowering_keeps_the_unitary_and_the_count(seed):
    gates, wires = list(random_gates(np.random.default_rng(seed))), range(SIZE)
    expected = gate_matrix(Listed([op for g in gates for op in by_definition(g)], wires), wires)
    counts = []
    for num_work in range(4):
        program = Program(Circuit.of(gates), range(SIZE, SIZE + num_work))
        labels = range(SIZE + num_work)
        op = Listed(Builder([], labels).operations(program.sections[0].gates), labels)
        np.testing.assert_allclose(gate_matrix(op, wires), expected, atol=1e-12)
        assert lowered_cnots(op) == program.cnots
        counts.append(program.cnots)
    assert counts == sorted(counts, reverse=True)
