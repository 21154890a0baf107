"""pl_nand beside PennyLane's and Qiskit's generic routes, on the same matrices.

python benchmarks/compare.py
"""

import itertools

import numpy as np
import pennylane as qp
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import SuzukiTrotter
from report import header, row, timed
from scipy.linalg import expm

import pl_nand as nand

ERROR = 1e-3
MAX_PAULI_TERMS = 200
GRAPHS = [
    *(nand.Tree(depth) for depth in (2, 3, 4, 5, 7)),
    *(kind(size) for kind in (nand.Line, nand.Loop) for size in (8, 16, 32, 128)),
]


class Problem:
    def __init__(self, graph, time):
        self.graph, self.time, self.wires = graph, time, range(graph.num_wires)
        self.nodes = np.ix_(graph.basis_states, graph.basis_states)
        self.adjacency = np.zeros((2**graph.num_wires,) * 2)
        self.adjacency[self.nodes] = graph.adjacency().toarray()
        self.unitary = expm(1j * time * self.adjacency)
        self.paulis = SparsePauliOp.from_operator(self.adjacency)

    def error(self, matrix):
        return np.linalg.norm((matrix - self.unitary)[:, self.graph.basis_states], 2)

    def cheapest_formula(self):
        """The order and the number of steps that meet the error with the fewest exponentials."""
        terms = [
            (p.to_matrix(), c.real)
            for p, c in zip(self.paulis.paulis, self.paulis.coeffs, strict=True)
        ]

        def step(order, time):
            if order == 4:
                outer = step(2, time / (4 - 4 ** (1 / 3)))
                return outer @ outer @ step(2, time - 4 * time / (4 - 4 ** (1 / 3))) @ outer @ outer
            matrix = np.eye(len(self.unitary))
            for pauli, weight in terms + terms[::-1]:
                matrix = (
                    np.cos(weight * time / 2) * matrix
                    + 1j * np.sin(weight * time / 2) * pauli @ matrix
                )
            return matrix

        for cost in itertools.count(1):
            for order, steps in [(2, cost)] + [(4, cost // 5)] * (cost % 5 == 0):
                if (
                    self.error(np.linalg.matrix_power(step(order, self.time / steps), steps))
                    <= ERROR
                ):
                    return order, steps
        return None


def ours(problem, num_work):
    size = len(problem.wires)
    work = range(size, size + num_work)
    op, seconds = timed(nand.evolve, problem.graph, problem.time, error=ERROR, work_wires=work)
    seconds += timed(op.decomposition)[1]
    return nand.count_cnots(op), nand.operator_error(op, problem.time), seconds, [op]


def pennylane_route(problem, op):
    gate_set = {"CNOT", "RX", "RY", "RZ", "Hadamard", "GlobalPhase"}
    tape = qp.tape.QuantumScript([op])
    ((lowered,), _), seconds = timed(qp.transforms.decompose, tape, gate_set=gate_set)
    cnots = sum(gate.name == "CNOT" for gate in lowered.operations)
    basis = qp.StatePrep(np.eye(len(problem.unitary)), problem.wires)
    tape = qp.tape.QuantumScript([basis, *lowered.operations], [qp.state()])
    (columns,) = qp.execute([tape], qp.device("default.qubit"), diff_method=None)
    return cnots, problem.error(columns.T), seconds, [op]


def qiskit_route(problem, gate, phase=0.0):
    circuit = QuantumCircuit(len(problem.wires), global_phase=phase)
    circuit.append(gate, problem.wires)
    options = {"basis_gates": ["cx", "u"], "optimization_level": 3, "seed_transpiler": 0}
    circuit, seconds = timed(transpile, circuit, **options)
    operations = []
    for instruction in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        operations.append(qp.CNOT(wires) if len(wires) == 2 else qp.U3(*instruction.params, wires))
    error = problem.error(Operator.from_circuit(circuit).data)
    return circuit.count_ops().get("cx", 0), error, seconds, operations


def qiskit_synthesis(problem):
    """Qiskit's synthesis panics on some matrices. Another global phase changes their rounding."""
    for phase in (0.0, 0.1, 0.2, 0.3):
        try:
            return qiskit_route(problem, UnitaryGate(np.exp(-1j * phase) * problem.unitary), phase)
        except BaseException as error:
            if type(error).__name__ != "PanicException":
                raise
    return None


def routes(problem):
    yield ours(problem, len(problem.wires))
    yield ours(problem, 0)
    yield pennylane_route(problem, qp.QubitUnitary(problem.unitary, problem.wires))
    yield qiskit_synthesis(problem)
    if len(problem.paulis) > MAX_PAULI_TERMS:
        yield from (None, None)
        return
    order, steps = problem.cheapest_formula()
    words = [qp.pauli.string_to_pauli_word(label) for label in problem.paulis.paulis.to_labels()]
    hamiltonian = qp.dot(problem.paulis.coeffs.real, words)
    yield pennylane_route(problem, qp.TrotterProduct(hamiltonian, problem.time, steps, order))
    synthesis = SuzukiTrotter(order, steps)
    yield qiskit_route(
        problem, PauliEvolutionGate(problem.paulis, -problem.time, synthesis=synthesis)
    )


def seconds_on_lightning(operations):
    tape = qp.tape.QuantumScript(operations, [qp.probs(wires=0)])
    device = qp.device("lightning.qubit", wires=max(tape.wires) + 1)
    return timed(qp.execute, [tape], device)[1]


def main():
    names = ["ours, work wires", "ours, none", "QubitUnitary", "Qiskit unitary"]
    names += ["TrotterProduct", "Qiskit Suzuki"]
    results = {}
    for graph, time in itertools.product(GRAPHS, (0.5, 2)):
        size = graph.depth if isinstance(graph, nand.Tree) else graph.num_nodes
        case = (f"{type(graph).__name__}({size})", graph.num_wires, time)
        results[case] = [
            route and (*route[:3], seconds_on_lightning(route[3]))
            for route in routes(Problem(graph, time))
        ]
    for title, cell in [
        ("CNOTs (error)", "{0:,} ({1:.0e})"),
        ("Seconds to compile / to run on lightning.qubit", "{2:.2f} / {3:.3f}"),
    ]:
        header(title, "graph", "wires", "time", *names)
        for case, measured in results.items():
            row(*case, *(cell.format(*route) if route else "not run" for route in measured))


if __name__ == "__main__":
    main()
