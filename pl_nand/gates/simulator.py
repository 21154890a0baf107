"""Running a circuit without queries on state vectors, in NumPy."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit, Control, Fixed, Gate, Rotation, qubits_of
from pl_nand.gates.tables import without_lookups

PAULIS = {
    "X": np.array([[0, 1], [1, 0j]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}
HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)

_FIXED = {**PAULIS, "H": HADAMARD, **dict.fromkeys(["CNOT", "AND", "UNAND"], PAULIS["X"])}
_FUSED_QUBITS = 4
_ENTRIES_PER_REPEAT = 2**15
"""A repeated section becomes the power of one matrix, if that has no more entries than this."""


class _Matrix(NamedTuple):
    """A stack of matrices on ``targets``, chosen by ``selectors``, where all controls hold."""

    stack: Array
    targets: tuple[int, ...]
    selectors: tuple[int, ...] = ()
    controls: tuple[Control, ...] = ()


class Simulator:
    """A circuit at some angles. Its ancillas are the highest qubits, and no ladder is used."""

    def __init__(self, circuit: Circuit, angles: Array, num_wires: int):
        self._qubits = range(num_wires + circuit.num_ancillas)
        self.dimension = 2 ** len(self._qubits)
        self._matrices: list[_Matrix] = []
        values = angles.tolist()
        for section in circuit.opened():
            gates, repeats = (section.unrolled(), 1) if section.stride else section[:2]
            gates = without_lookups(gates)
            once = [_fused([_matrix(gate, values) for gate in run]) for run in _runs(gates)]
            width = len({qubit for gate in gates for qubit in qubits_of(gate)})
            if repeats > 1 and once and 4**width <= _ENTRIES_PER_REPEAT * repeats:
                whole = _product(once)
                self._matrices.append(
                    whole._replace(stack=np.linalg.matrix_power(whole.stack, repeats))
                )
            else:
                self._matrices += once * repeats

    def apply(self, columns: Array, *, inverse: bool = False) -> Array:
        matrices = self._matrices
        if inverse:
            matrices = [m._replace(stack=m.stack.conj().swapaxes(1, 2)) for m in reversed(matrices)]
        return _applied(matrices, columns.astype(complex), self._qubits)


def pauli_exponentials(axis: str, angles: Array) -> Array:
    """Return ``exp(i * angle * σ)`` for each angle."""
    cos, sin = np.cos(angles)[..., None, None], np.sin(angles)[..., None, None]
    return np.asarray(cos * np.eye(2) + 1j * sin * PAULIS[axis])


def _matrix(gate: Gate, values: Sequence[float]) -> _Matrix:
    if isinstance(gate, Fixed):
        *controls, target = gate.qubits
        return _Matrix(_FIXED[gate.name][None], (target,), (), tuple((q, 1) for q in controls))
    assert isinstance(gate, Rotation)
    halves = (
        np.array([a.constant + sum(c * values[i] for i, c in a.terms) for a in gate.angles]) / 2
    )
    stack = pauli_exponentials("Z" if gate.axis == "P" else gate.axis, -halves)
    if gate.axis == "P":
        stack = stack * np.exp(1j * halves)[:, None, None]
    return _Matrix(stack, (gate.target,), gate.selectors, gate.controls)


def _runs(gates: Sequence[Gate]) -> Iterator[list[Gate]]:
    """Yield neighbouring gates that keep to a few qubits, and each wider gate alone."""
    run, used = list[Gate](), set[int]()
    for gate in gates:
        used.update(qubits_of(gate))
        if run and len(used) > _FUSED_QUBITS:
            yield run
            run, used = [], set(qubits_of(gate))
        run.append(gate)
    if run:
        yield run


def _fused(matrices: Sequence[_Matrix]) -> _Matrix:
    return _product(matrices) if matrices[1:] else matrices[0]


def _product(matrices: Sequence[_Matrix]) -> _Matrix:
    used = {q for m in matrices for q in (*m.targets, *m.selectors, *(q for q, _ in m.controls))}
    qubits = tuple(sorted(used))
    return _Matrix(
        _applied(matrices, np.eye(2 ** len(qubits), dtype=complex), qubits)[None], qubits
    )


def _applied(matrices: Sequence[_Matrix], columns: Array, qubits: Sequence[int]) -> Array:
    """Change columns in place, whose rows count ``qubits`` from the lowest bit up."""
    tensor = columns.reshape(*[2] * len(qubits), -1)
    axes = {qubit: len(qubits) - 1 - bit for bit, qubit in enumerate(qubits)}
    for stack, targets, selectors, controls in matrices:
        first = [axes[q] for q in (*(q for q, _ in controls), *selectors[::-1], *targets[::-1])]
        order = first + [axis for axis in range(tensor.ndim) if axis not in first]
        view = tensor.transpose(order)[tuple(value for _, value in controls)]
        view[...] = (stack @ view.reshape(*stack.shape[:2], -1)).reshape(view.shape)
    return tensor.reshape(columns.shape)
