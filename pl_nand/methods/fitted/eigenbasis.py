"""Matrices as ``V D V†``, with the eigenvalues placed so that ``V`` and ``D`` cost few CNOTs."""

import numpy as np
from scipy.linalg import schur

from pl_nand.arguments import Array
from pl_nand.methods.fitted.goal import Goal

ROUNDING = 1e-13
"""The share of the largest eigenvalue within which two are equal."""


def diagonalizing(values: Array, vectors: Array) -> tuple[Goal, Array]:
    """Return the goal for ``V``, and the diagonal of ``D``, from real eigenvalues and vectors.

    The commonest eigenvalue gets all basis states that no other has, so ``V`` need not know its
    vectors. The lowest and highest of the others take turns, which leaves a spectrum that is
    symmetric, as on any bipartite graph, with one multiplexed rotation for its diagonal.
    """
    order = np.argsort(values, kind="stable")
    values, vectors = values[order], vectors[:, order]
    gaps = np.diff(values, prepend=values[0]) > ROUNDING * np.abs(values).max()
    groups, sizes = np.cumsum(gaps), np.bincount(np.cumsum(gaps))
    means = np.bincount(groups, values) / sizes
    commonest = np.lexsort((np.abs(means - values.mean()), -sizes))[0]
    others = np.flatnonzero(groups != commonest)
    placed = np.column_stack([others, others[::-1]]).ravel()[: len(others)]
    diagonal = np.full(len(vectors), means[commonest])
    diagonal[: len(placed)] = means[groups[placed]]
    return Goal(np.eye(len(vectors), len(placed)), vectors[:, placed], groups[placed]), diagonal


def least_turn(inputs: Array, outputs: Array, tolerance: float) -> tuple[Goal, Array]:
    """Return the goal for ``V``, and the phases in ``D``, of a unitary that moves few states.

    It takes the inputs to the outputs within ``tolerance``, and leaves alone all that is orthogonal
    to their differences.
    """
    left, sizes, right = np.linalg.svd(outputs - inputs, full_matrices=False)
    moved = sizes > tolerance
    span, mixtures = left[:, moved], right[moved].conj().T
    before, after = (span.conj().T @ columns @ mixtures for columns in (inputs, outputs))
    triangle, vectors = schur(nearest_isometry(after @ np.linalg.inv(before)), output="complex")
    phases = np.zeros(len(inputs))
    phases[: len(vectors)] = np.angle(np.diag(triangle))
    slots = np.eye(len(inputs), len(vectors))
    return Goal(slots, span @ vectors, np.arange(len(vectors))), phases


def nearest_isometry(matrix: Array) -> Array:
    """Return the nearest matrix whose columns are orthonormal."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(left @ right)
