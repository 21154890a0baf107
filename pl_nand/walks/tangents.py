"""The derivatives of a walk's unitary: for each angle the Hermitian ``K`` with ``dU = i U K``."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array
from pl_nand.walks.space import dagger


class Tangents(ABC):
    @abstractmethod
    def curvature(self) -> Array:
        """Return the inner products ``tr(K_a K_b)``."""

    @abstractmethod
    def overlaps(self, matrices: Array) -> Array:
        """Return the real part of ``tr(K_a M)``, summed over the stack."""

    @abstractmethod
    def on(self, states: Array) -> Array:
        """Return each ``K_a`` applied to a stack of columns."""


class DenseTangents(Tangents):
    """One matrix for each angle. This is best where an angle turns many eigenvectors."""

    def __init__(self, matrices: Array):
        self._matrices = matrices
        self._flat = matrices.reshape(len(matrices), -1).view(float)

    def curvature(self) -> Array:
        return np.asarray(self._flat @ self._flat.T)

    def overlaps(self, matrices: Array) -> Array:
        return np.asarray(self._flat @ matrices.ravel().view(float))

    def on(self, states: Array) -> Array:
        return np.asarray(self._matrices @ states)


class ThinTangents(Tangents):
    """``K_a`` as the sum of ``weight * |v><v|`` over the few eigenvectors that angle ``a`` turns.

    Args:
        bras: Shape ``(stack, eigenvectors, nodes)``.
        weights: Shape ``(stack, eigenvectors)``.
        owners: Each eigenvector's angle, counted from 0.
    """

    def __init__(self, bras: Array, weights: Array, owners: Array, num_angles: int):
        self._num_angles = num_angles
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
        total = np.zeros(self._num_angles)
        for (bras, sums), matrix in zip(self._blocks, matrices, strict=True):
            total += sums @ np.vecdot(bras, bras @ matrix).real
        return total

    def on(self, states: Array) -> Array:
        moved = np.empty((self._num_angles, *states.shape), dtype=complex)
        for k, ((bras, sums), block) in enumerate(zip(self._blocks, states, strict=True)):
            for column, components in enumerate((bras @ block).T):
                moved[:, k, :, column] = sums @ (bras.conj() * components[:, None])
        return moved
