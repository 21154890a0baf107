"""What a fit must reach, and Levenberg-Marquardt on its one-qubit gates with the CZs held fixed."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, null_space
from threadpoolctl import ThreadpoolController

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
from pl_nand.search import tuning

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

        A rotation by the Pauli ``G`` after the gates ``P`` changes the whole circuit ``U`` by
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


_LEAST_DAMPING = 1e-7
"""Relative to the curvature. Single precision resolves no less."""

_THREADS = ThreadpoolController()


class Descent(NamedTuple):
    """Where a descent ended: the circuit, its error in the spectral norm, and the steps taken."""

    circuit: CZCircuit
    error: float
    iterations: int


def descend(goal: Goal, circuit: CZCircuit, tolerance: float) -> Descent:
    """Improve a circuit until it is within ``tolerance``, or will not get there at its rate."""
    # NumPy and SciPy each keep their own threads. Used in turn, those wait for each other so long
    # that a fit takes up to ten times the time of one thread.
    with _THREADS.limit(limits=1, user_api="blas"):
        return _descend(goal, circuit, tolerance)


def _descend(goal: Goal, circuit: CZCircuit, tolerance: float) -> Descent:
    miss, caution, sizes = goal.miss(circuit), tuning.FIRST_DAMPING, list[float]()
    while len(sizes) < tuning.FIT_ITERATIONS and not _is_within(miss, tolerance):
        sizes.append(float(np.linalg.norm(miss)))
        if _has_stalled(sizes, tolerance):
            break
        equations = _Equations(goal, circuit)
        for _ in range(tuning.REFUSED_STEPS):
            trial, trial_miss, gain = equations.step(miss, caution * sizes[-1])
            if gain > 0:
                circuit, miss = trial, trial_miss
                caution *= max(1 / 3, 1 - (2 * min(gain, 1) - 1) ** 3)
                break
            caution *= 4
        else:
            break
    return Descent(circuit, float(np.linalg.norm(miss, 2)), len(sizes))


def _is_within(miss: Array, tolerance: float) -> bool:
    could_be = np.linalg.norm(miss) <= tolerance * math.sqrt(miss.shape[1])
    return bool(could_be and np.linalg.norm(miss, 2) <= tolerance)


def _has_stalled(sizes: list[float], tolerance: float) -> bool:
    """Whether the rate of the last steps is too slow. Near a solution, it would rise sharply."""
    if len(sizes) > 3 and sizes[-1] > tuning.STALLED * sizes[-3] and sizes[-1] > 10 * tolerance:
        return True
    if len(sizes) <= tuning.RATE_WINDOW:
        return False
    rate = (sizes[-1] / sizes[-1 - tuning.RATE_WINDOW]) ** (1 / tuning.RATE_WINDOW)
    return bool(sizes[-1] * rate ** (2 * tuning.FIT_ITERATIONS) > max(tolerance, sizes[-1] / 100))


class _Equations:
    """The linear equations around one circuit."""

    def __init__(self, goal: Goal, circuit: CZCircuit):
        self._goal, self._circuit = goal, circuit
        self._jacobian, self._frame = goal.linearize(circuit)
        self._gram = self._jacobian.T @ self._jacobian

    def step(self, miss: Array, damping: float) -> tuple[CZCircuit, Array, float]:
        """Return the next circuit, its miss, and the share of the foreseen gain that it makes."""
        damping = damping * math.sqrt(miss.shape[1]) + _LEAST_DAMPING * self._gram.max(initial=0)
        damped = self._gram.copy()
        damped.flat[:: len(damped) + 1] += damping
        factor, failed = lapack.spotrf(damped.T, lower=True, overwrite_a=True, clean=False)
        if failed:
            return self._circuit, miss, 0.0
        residuals = self._goal.residuals(miss, self._frame)
        weights = lapack.spotrs(factor, residuals, lower=True)[0]
        foreseen = damping * weights

        # The valleys are curved. The same factor cheaply leads a step back to where it should end.
        trials: list[tuple[float, CZCircuit, Array]] = []
        for _ in range(1 + tuning.CORRECTIONS):
            trial = stepped(self._circuit, self._jacobian @ weights)
            trial_miss = self._goal.miss(trial)
            cost = float(np.linalg.norm(trial_miss) ** 2)
            if trials and cost >= trials[-1][0]:
                break
            trials.append((cost, trial, trial_miss))
            astray = self._goal.residuals(trial_miss, self._frame) - foreseen
            weights = weights + lapack.spotrs(factor, astray, lower=True)[0]
        cost, trial, trial_miss = trials[-1]
        promised = max(float(residuals @ residuals - foreseen @ foreseen), 1e-300)
        return trial, trial_miss, float(np.linalg.norm(miss) ** 2 - cost) / promised
