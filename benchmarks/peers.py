"""Qiskit's and pytket's CNOTs for one walk after another. compare.py runs this.

It has an environment of its own, because the PennyLane plugin holds Qiskit at an older version.
"""

import json
import sys

import numpy as np
from pytket import Circuit, OpType
from pytket.circuit import PauliExpBox
from pytket.passes import AutoRebase, DecomposeBoxes, FullPeepholeOptimise, GreedyPauliSimp
from pytket.pauli import Pauli
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.synthesis import SuzukiTrotter
from scipy.linalg import expm

ERROR = 1e-3
MAX_PAULI_TERMS = 200
MAX_EXPONENTIALS = 20_000
OUTER = 1 / (4 - 4 ** (1 / 3))
STAGES = {2: [1], 4: [OUTER, OUTER, 1 - 4 * OUTER, OUTER, OUTER]}


class Walk:
    def __init__(self, adjacency, states, time):
        self.states, self.time, self.size = states, time, len(adjacency).bit_length() - 1
        self.unitary = expm(1j * time * adjacency)
        self.paulis = SparsePauliOp.from_operator(adjacency)

    def check(self, apply):
        """Insist that a circuit meets the error on a random state, up to a global phase."""
        state = np.zeros(2**self.size, dtype=complex)
        state[self.states] = (
            np.random.default_rng(0).normal(size=2 * len(self.states)).view(complex)
        )
        state /= np.linalg.norm(state)
        assert abs(np.vdot(apply(state), self.unitary @ state)) > 1 - ERROR**2

    def exponentials(self, order, time):
        terms = list(zip(self.paulis.paulis, self.paulis.coeffs.real, strict=True))
        return [
            (p, c * time * stage / 2) for stage in STAGES[order] for p, c in terms + terms[::-1]
        ]

    def cheapest_formula(self):
        """The order and the number of steps that meet the error with the fewest exponentials."""
        if len(self.paulis) > MAX_PAULI_TERMS:
            return None
        matrices = {pauli: pauli.to_matrix(sparse=True) for pauli in self.paulis.paulis}
        for stages in range(1, MAX_EXPONENTIALS // (2 * len(self.paulis))):
            for order, steps in [(2, stages)] * (stages < 40) + [(4, stages // 5)] * (
                stages % 5 == 0
            ):
                step = np.eye(2**self.size)
                for pauli, angle in self.exponentials(order, self.time / steps):
                    step = np.cos(angle) * step + 1j * np.sin(angle) * (matrices[pauli] @ step)
                difference = np.linalg.matrix_power(step, steps) - self.unitary
                if np.linalg.norm(difference[:, self.states], 2) <= ERROR:
                    return order, steps
        return None


def qiskit_cnots(walk, gate):
    circuit = QuantumCircuit(walk.size)
    circuit.append(gate, range(walk.size))
    circuit = transpile(circuit, basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=0)
    walk.check(lambda state: Statevector(state).evolve(unrouted(circuit)).data)
    return circuit.count_ops().get("cx", 0)


def unrouted(circuit):
    """Put back the swaps that the transpiler has turned into a renaming of the qubits."""
    if circuit.layout is None:
        return circuit
    restored, places = circuit.copy(), circuit.layout.final_index_layout()
    for qubit in range(len(places)):
        if (place := places[qubit]) != qubit:
            restored.swap(qubit, place)
            places = [{qubit: place, place: qubit}.get(other, other) for other in places]
    return restored


def qiskit_synthesis(walk):
    """Qiskit's synthesis panics on some matrices. Another global phase changes their rounding."""
    for phase in (0.0, 0.1, 0.2, 0.3):
        try:
            return qiskit_cnots(walk, UnitaryGate(np.exp(1j * phase) * walk.unitary))
        except BaseException as error:
            if type(error).__name__ != "PanicException":
                raise
    return None


def pytket_cnots(walk, order, steps):
    """Compile one step of the formula, which is then repeated."""
    circuit = Circuit(walk.size)
    for pauli, angle in walk.exponentials(order, walk.time / steps):
        box = PauliExpBox(
            [getattr(Pauli, letter) for letter in pauli.to_label()], -2 * angle / np.pi
        )
        circuit.add_gate(box, list(range(walk.size)))
    lowering = AutoRebase({OpType.CX, OpType.TK1})
    for stage in (GreedyPauliSimp(), DecomposeBoxes(), FullPeepholeOptimise(), lowering):
        stage.apply(circuit)
    walk.check(lambda state: np.linalg.matrix_power(circuit.get_unitary(), steps) @ state)
    return steps * circuit.n_gates_of_type(OpType.CX)


def counts(walk, with_formulas):
    found = [qiskit_synthesis(walk) if walk.size <= 8 else None, None, None]
    if with_formulas and (formula := walk.cheapest_formula()):
        gate = PauliEvolutionGate(walk.paulis, -walk.time, synthesis=SuzukiTrotter(*formula))
        found[1:] = qiskit_cnots(walk, gate), pytket_cnots(walk, *formula)
    return found


if __name__ == "__main__":
    for line in sys.stdin:
        real, imaginary, states, time, with_formulas = json.loads(line)
        walk = Walk(np.array(real) + 1j * np.array(imaginary), states, time)
        print(json.dumps(counts(walk, with_formulas)), flush=True)
