"""What a fit must reach, and the equations that say how far a circuit is from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import null_space

from pl_nand.arguments import Array
from pl_nand.methods.fitted.cz_circuit import (
    CZ_SIGNS,
    PAULI_VECTOR,
    CZCircuit,
    apply_blocks,
    apply_local,
    apply_locals,
    exponentials,
    kron,
)

_IDLE = np.array([np.eye(2)] * 2)
_AFTER_A_CZ = np.concatenate([kron(PAULI_VECTOR[:2], _IDLE), kron(_IDLE, PAULI_VECTOR[:2])])
"""X and Y on the first wire, then on the second. A Z would commute with the CZ, and add nothing."""

_BEFORE_A_CZ = (_AFTER_A_CZ * np.outer(CZ_SIGNS, CZ_SIGNS)).reshape(16, 4).astype(np.complex64)
_CACHED_ENTRIES = 2**16


@dataclass(frozen=True, eq=False)
class Goal:
    """A circuit must take each of some orthonormal columns to another.

    Attributes:
        inputs: The columns before the circuit.
        outputs: The columns after it.
        groups: A label for each column, if the circuit may apply any unitary to the columns of one
            label first. With all labels different, it need only be right up to a diagonal.
    """

    inputs: Array
    outputs: Array
    groups: Array | None = None

    @property
    def num_wires(self) -> int:
        return len(self.inputs).bit_length() - 1

    @property
    def shape(self) -> tuple[int, int]:
        """The wires and the columns."""
        return self.num_wires, self.inputs.shape[1]

    @property
    def freedoms(self) -> int:
        """The real equations that a circuit must meet."""
        size, count = self.inputs.shape
        return int(count * (2 * size - count) - sum(len(group) ** 2 for group in self._members))

    def miss(self, circuit: CZCircuit) -> Array:
        """Return the nearest outputs that are allowed, less the circuit's."""
        reached = circuit.apply(self.inputs)
        if self.groups is None:
            return np.asarray(self.outputs - reached)
        nearest = self.outputs * np.exp(1j * np.angle(np.vecdot(self.outputs.T, reached.T)))
        for group in self._members:
            if len(group) > 1:
                left, _, right = np.linalg.svd(self.outputs[:, group].conj().T @ reached[:, group])
                nearest[:, group] = self.outputs[:, group] @ left @ right
        return np.asarray(nearest - reached)

    def linearize(self, circuit: CZCircuit) -> tuple[Array, Array]:
        """Return the Jacobian, with a row for each entry of a step, and a frame for `residuals`.

        A turn by the Pauli matrix ``G`` after the gates ``P`` changes the whole circuit ``U`` by
        ``i U P† G P``. Without the ``U``, that takes one small product. Single precision is twice
        as quick, and costs no digits, because `miss` is exact.
        """
        (size, count), blocks = self.inputs.shape, circuit.blocks().astype(np.complex64)
        frame = apply_locals(circuit.first, self._basis).astype(np.complex64)
        rows, stride = [self._first_rows], max(1, _CACHED_ENTRIES // size**2)
        for start in range(0, len(blocks), stride):
            pairs = circuit.pairs[start : start + stride]
            before = np.empty((len(pairs), size, size), dtype=np.complex64)
            frame = apply_blocks(pairs, blocks[start : start + stride], frame, before)
            turned = _BEFORE_A_CZ @ before[:, :, :count].reshape(len(pairs), 4, -1)
            bras = np.conj(turned.reshape(-1, size, count).swapaxes(1, 2), order="C")
            rows.append(self._equations(bras.reshape(len(pairs), -1, size) @ before))
        return np.concatenate(rows), frame

    def residuals(self, miss: Array, frame: Array) -> Array:
        """Return a miss as the right-hand sides of the Jacobian's equations."""
        count = miss.shape[1]
        wanted = (1j * miss.conj().T @ frame).astype(np.complex64)
        wanted[:, :count] = (wanted[:, :count] + wanted[:, :count].conj().T) / 2
        return np.asarray(self._equations(wanted)[0])

    def _equations(self, matrices: Array) -> Array:
        """Return the independent real entries in the top rows of Hermitian matrices."""
        places, weights = self._entries
        flat = matrices.reshape(-1, self.inputs.size).view(np.float32)
        return np.asarray(flat.take(places, axis=1) * weights)

    @cached_property
    def _entries(self) -> tuple[Array, Array]:
        size, count = self.inputs.shape
        row, column = np.indices((count, size))
        weights = np.zeros((count, size, 2), dtype=np.float32)
        weights[column >= count] = 1
        weights[(row < column) & (column < count)] = np.sqrt(2)
        weights[row == column, 0] = 1
        for group in self._members:
            weights[np.ix_(group, group)] = 0
        return np.flatnonzero(weights), weights[weights > 0]

    @cached_property
    def _members(self) -> list[Array]:
        if self.groups is None:
            return []
        return [np.flatnonzero(self.groups == label) for label in np.unique(self.groups)]

    @cached_property
    def _basis(self) -> Array:
        return np.hstack([self.inputs, null_space(self.inputs.conj().T)])

    @cached_property
    def _first_rows(self) -> Array:
        """The Jacobian's rows for the global phase and the first gates, which never change."""
        turned = [self.inputs] + [
            apply_local(pauli, wire, self.inputs)
            for wire in range(self.num_wires)
            for pauli in PAULI_VECTOR
        ]
        bras = np.conj(turned).swapaxes(1, 2)
        return self._equations((bras @ self._basis).astype(np.complex64, order="C"))


def stepped(circuit: CZCircuit, step: Array) -> CZCircuit:
    """Return the circuit after a step, whose entries are in the order of the Jacobian's rows."""
    count = circuit.num_wires
    vectors = np.zeros((count + 2 * len(circuit.pairs), 3))
    vectors[:count] = step[1 : 1 + 3 * count].reshape(-1, 3)
    vectors[count:, :2] = step[1 + 3 * count :].reshape(-1, 2)
    changes = exponentials(vectors)
    changes[0] *= np.exp(1j * float(step[0]))
    after = circuit.after @ changes[count:].reshape(-1, 2, 2, 2)
    return CZCircuit(circuit.pairs, circuit.first @ changes[:count], after)
