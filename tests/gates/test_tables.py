"""Look-ups and ANDs: what they do, and that they cost what PennyLane's own do."""

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.cost import COSTS
from pl_nand.gates.program import Program
from pl_nand.gates.tables import look_up
from pl_nand.templates.compiled import compiled_for
from pl_nand.templates.operations import Builder
from tests.gradients import autograd_gradient, finite_differences, tilt
from tests.references import follow_state, lowered_cnots

CLIFFORD_T = {"T", "S", "Z", "X", "Hadamard", "CNOT"}


def program(rows, cost):
    size = len(rows).bit_length() - 1
    table = look_up(rows, range(size), range(size, size + 5), range(size + 5, 20))
    return Program(Circuit.of([table], num_ancillas=1), range(1), COSTS[cost])


@pytest.mark.parametrize("cost", ["cnots", "t"])
@pytest.mark.parametrize("rows", [[3, 0], [0, 0, 0, 9], [5, 0, 0, 0, 0, 0, 31, 1] + [0] * 7 + [2]])
def test_a_look_up_adds_its_row(rows, cost):
    found, size = program(rows, cost), len(rows).bit_length() - 1
    gates = Builder([], range(20)).unrolled(found.sections)
    assert found.cnots == sum(map(nand.count_cnots, gates))
    for address, row in enumerate(rows):
        reached = follow_state(gates, range(20)[::-1], 6 << size | address)
        assert reached == pytest.approx({(6 ^ row) << size | address: 1})


def test_a_table_takes_the_t_gates_of_qrom():
    rows = np.random.default_rng(0).integers(1, 32, 256).tolist()
    qrom = qp.estimator.QROM(256, 5, select_swap_depth=1)
    assert program(rows, "t").price == qp.estimator.estimate(qrom, CLIFFORD_T).gate_counts["T"]


def search(time):
    graph = nand.Complete(16)
    return compiled_for(nand.ExactWalk(time, graph, range(4), work_wires=[4, 5]), "t", None)


def test_an_and_that_is_undone_costs_what_pennylanes_does():
    op, pair = search(0.3), [qp.TemporaryAND(range(3)), qp.adjoint(qp.TemporaryAND(range(3)))]
    each = sum(qp.estimator.estimate(gate, CLIFFORD_T).gate_counts.get("T", 0) for gate in pair)
    erased = [gate for gate in op.decomposition() if gate.name == "ErasedAnd"]
    rotations = [gate for gate in op.decomposition() if gate.name in ("RZ", "PhaseShift")]
    assert len(erased) == 2
    assert qp.estimator.estimate(erased[0]).gate_counts.get("T", 0) == 0
    assert qp.estimator.estimate(op).gate_counts["T"] == 2 * each + 44 * len(rotations)
    assert nand.count_cnots(op) == lowered_cnots(op)


@pytest.mark.parametrize("with_graph", [False, True])
@pytest.mark.parametrize("method", ["adjoint", "parameter-shift"])
def test_gradients_pass_through_an_erased_and(method, with_graph, request):
    if with_graph:
        request.getfixturevalue("graph_decomposition")

    def circuit(time):
        tilt(4)
        qp.Hadamard(6)
        with qp.QueuingManager.stop_recording():
            op = search(0.0)
        qp.ctrl(qp.adjoint(op.with_angles(time)), 6)
        return qp.expval(qp.Y(6) @ qp.Z(0))

    qnode = qp.QNode(circuit, qp.device("lightning.qubit", wires=7), diff_method=method)
    expected = finite_differences(circuit, [0.3])
    assert abs(expected[0]) > 0.01
    np.testing.assert_allclose(autograd_gradient(qnode, [0.3]), expected, atol=1e-6)
