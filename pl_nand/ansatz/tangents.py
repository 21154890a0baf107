"""The derivatives ``D`` of an ansatz's unitary, one for each angle."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from pl_nand.ansatz.part import dagger
from pl_nand.arguments import Array


class Tangents(ABC):
    @abstractmethod
    def curvature(self) -> Array:
        """Return the real inner products of all pairs of derivatives."""

    @abstractmethod
    def overlaps(self, matrices: Array) -> Array:
        """Return each derivative's real inner product with a stack of matrices."""

    @abstractmethod
    def on(self, states: Array) -> Array:
        """Return each derivative applied to a stack of columns."""


class DenseTangents(Tangents):
    """One matrix for each angle: ``D`` itself, or with a unitary the ``K`` of ``D = i U K``."""

    def __init__(self, matrices: Array, unitary: Array | None = None):
        self._matrices, self._unitary = matrices, unitary
        self._flat = matrices.reshape(len(matrices), np.prod(matrices.shape[1:])).view(float)

    def curvature(self) -> Array:
        return np.asarray(self._flat @ self._flat.T)

    def overlaps(self, matrices: Array) -> Array:
        if self._unitary is not None:
            matrices = -1j * dagger(self._unitary) @ matrices
        return np.asarray(self._flat @ matrices.ravel().view(float))

    def on(self, states: Array) -> Array:
        moved = self._matrices @ states
        return np.asarray(moved if self._unitary is None else 1j * self._unitary @ moved)


class ThinTangents(Tangents):
    """``D = i U K``, where ``K`` sums ``weight * |v><v|`` over a few eigenvectors.

    Args:
        bras: Shape ``(stack, eigenvectors, nodes)``.
        weights: Shape ``(stack, eigenvectors)``.
        owners: Each eigenvector's angle, counted from 0.
    """

    def __init__(self, unitary: Array, bras: Array, weights: Array, owners: Array, num_angles: int):
        self._unitary, self._num_angles = unitary, num_angles
        self._blocks = []
        for block, weight in zip(bras, weights, strict=True):
            live = np.flatnonzero(weight)
            columns = np.arange(len(live) + 1)
            sums = sparse.csc_array((weight[live], owners[live], columns), (num_angles, len(live)))
            self._blocks.append((block[live], sums))

    def curvature(self) -> Array:
        total = np.zeros((self._num_angles,) * 2)
        for bras, sums in self._blocks:
            products = bras @ dagger(bras)
            total += sums @ (sums @ (products.real**2 + products.imag**2)).T
        return total

    def overlaps(self, matrices: Array) -> Array:
        total, matrices = np.zeros(self._num_angles), -1j * dagger(self._unitary) @ matrices
        for (bras, sums), matrix in zip(self._blocks, matrices, strict=True):
            total += sums @ np.vecdot(bras, bras @ matrix).real
        return total

    def on(self, states: Array) -> Array:
        moved = np.empty((self._num_angles, *states.shape), dtype=complex)
        for k, ((bras, sums), block) in enumerate(zip(self._blocks, states, strict=True)):
            for column, components in enumerate((bras @ block).T):
                moved[:, k, :, column] = sums @ (bras.conj() * components[:, None])
        return np.asarray(1j * self._unitary @ moved)
