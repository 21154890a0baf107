"""The small matrices on which a template's error is computed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pl_nand.arguments import Array


class Generator(NamedTuple):
    """A stack of real symmetric matrices, as the eigenvectors whose eigenvalues are not zero."""

    basis: Array
    spectrum: Array

    @classmethod
    def of(cls, matrices: Any) -> "Generator":
        spectrum, basis = np.linalg.eigh(stacked(matrices))
        rank = int((np.abs(spectrum) > 1e-14).sum(axis=1).max())
        kept = np.argsort(-np.abs(spectrum), axis=1)[:, :rank]
        spectrum = np.take_along_axis(spectrum, kept, axis=1)
        basis = np.take_along_axis(basis, kept[:, None], axis=2)
        return cls(basis * (np.abs(spectrum) > 1e-14)[:, None], spectrum)

    def times(self, factor: float) -> "Generator":
        return Generator(self.basis, factor * self.spectrum)

    def apply(self, angle: float | Array, states: Array) -> tuple[Array, Array]:
        """Return ``exp(i * angle * matrix) @ states``, and the states in the eigenbasis before."""
        components = _real_product(self.basis.swapaxes(1, 2), states)
        change = np.expm1(1j * angle * self.spectrum)[..., None] * components
        return states + _real_product(self.basis, change), components


@dataclass(frozen=True)
class Blocks:
    """Invariant subspaces of equal size, stacked, and what a template does on them.

    Attributes:
        adjacency: The graph on each subspace.
        factors: The circuit's exponentials as they act, each with its parameter's flat index.
        repeats: How often the factors are repeated.
        embedding: Gives each basis vector on the graph's nodes, if those are not the basis.
    """

    adjacency: Array
    factors: Sequence[tuple[Generator, int]]
    repeats: int = 1
    embedding: Callable[[], Array] | None = None


def stacked(matrices: Any) -> Array:
    """Return a sparse matrix, a dense one or a stack of them as a dense stack."""
    dense = matrices.toarray() if hasattr(matrices, "toarray") else np.asarray(matrices, float)
    return np.asarray(dense.reshape(-1, *dense.shape[-2:]))


def _real_product(real: Array, states: Array) -> Array:
    # NumPy would make the real matrix complex, and do twice the work.
    return np.asarray((real @ states.view(float)).view(complex))
