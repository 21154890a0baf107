"""Refinement and evaluation on Qiskit's local simulator and noisy fake backends.

python benchmarks/hardware.py
"""

import numpy as np
import pennylane as qp
from qiskit_ibm_runtime.fake_provider import FakeLagosV2, FakeManilaV2, FakeNairobiV2
from report import header, row, timed
from scipy.linalg import expm

import pl_nand as nand

SHOTS = 4000
BACKENDS = [FakeNairobiV2, FakeManilaV2, FakeLagosV2]


class OverRotating(qp.devices.DefaultQubit):
    def execute(self, circuits, execution_config=None):
        tapes = [tape.copy(operations=list(map(self.turn, tape.operations))) for tape in circuits]
        return super().execute(tapes, execution_config)

    def turn(self, op):
        scaled = [1.05 * angle for angle in op.data]
        return qp.ops.functions.bind_new_parameters(op, scaled) if op.name == "C(RX)" else op


def noisy(backend, wires):
    options = {"seed_transpiler": 1, "simulator": {"seed_simulator": 1}}
    return qp.device("qiskit.remote", wires=wires, backend=backend(), **options)


def refinement():
    header("Refining a depth-2 tree at time 1", "device", "before", "after", "circuits", "seconds")
    op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), range(3))
    aer = qp.device("qiskit.aer", wires=3, seed_simulator=1)
    result, seconds = timed(nand.refine, op, 1.0, device=aer, shots=SHOTS)
    errors = (f"{error:.2g}" for error in (result.error_before, result.error_after))
    row("`qiskit.aer`, from the paper's angles", *errors, result.circuits, f"{seconds:.0f}")

    op = nand.TreeEvolution(*nand.exact_tree_angles(2, 1.0), range(3))
    for shots in (None, SHOTS):
        result, seconds = timed(nand.refine, op, 1.0, device=OverRotating(seed=1), shots=shots)
        really = (
            nand.TreeEvolution(*(1.05 * angles for angles in params), range(3))
            for params in (op.data, result.params)
        )
        errors = (f"{nand.operator_error(turned, 1.0):.2g}" for turned in really)
        row(f"5% over-rotation, {shots or 'no'} shots", *errors, result.circuits, f"{seconds:.0f}")


def distance(op, expected, device):
    @qp.qnode(device, shots=SHOTS)
    def circuit():
        qp.X(4)
        qp.apply(op)
        return qp.probs(wires=range(5))

    return np.abs(circuit() - expected).sum() / 2


def noise():
    graph, unitary = nand.Tree(4), np.eye(32, dtype=complex)
    unitary[1:, 1:] = expm(0.5j * graph.adjacency().toarray())
    walks = [nand.evolve(graph, 0.5), qp.QubitUnitary(unitary, range(5))]
    evaluator, formulas = nand.train_evaluator(1, 3, min_margin=0.5), ["00", "01", "10", "11"]
    header("Under noise", "backend", "distance, ours", "distance, QubitUnitary", *formulas)
    for backend in BACKENDS:
        distances = [distance(op, np.abs(unitary[:, 1]) ** 2, noisy(backend, 5)) for op in walks]
        options = {"method": evaluator, "device": noisy(backend, 4), "shots": SHOTS}
        chances = [nand.evaluate(bits, **options).probability for bits in formulas]
        row(backend.__name__, *(f"{value:.2f}" for value in distances + chances))


if __name__ == "__main__":
    refinement()
    noise()
