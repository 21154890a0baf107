"""Matrices as ``V D V†``, with the eigenvalues placed so that ``V`` and ``D`` cost few CNOTs."""

import numpy as np
from scipy.linalg import pinv, schur

from pl_nand.arguments import Array
from pl_nand.methods.fitted.goal import Goal

ROUNDING = 1e-13
"""The share of the largest eigenvalue within which two are equal."""

_TOO_CLOSE = 1e-12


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


def least_turn(inputs: Array, outputs: Array, tolerance: float) -> tuple[Array, Array]:
    """Return the eigenphases and eigenvectors of a unitary that takes some columns to others.

    It leaves alone all that is orthogonal to their differences, so most of the phases are 0.
    """
    spare, free = complement(inputs), complement(outputs)
    loop = pinv(np.eye(inputs.shape[1]) - outputs.conj().T @ inputs, atol=_TOO_CLOSE, rtol=0)
    rest = nearest_isometry(free.conj().T @ (spare + inputs @ loop @ outputs.conj().T @ spare))
    unitary = outputs @ inputs.conj().T + free @ rest @ spare.conj().T
    triangle, vectors = schur(unitary, output="complex")
    phases = np.angle(np.diag(triangle))
    return np.where(np.abs(phases) > tolerance, phases, 0), vectors


def complement(columns: Array) -> Array:
    """Return the columns that complete some orthonormal ones to a basis."""
    return np.asarray(np.linalg.qr(columns, mode="complete").Q[:, columns.shape[1] :])


def nearest_isometry(matrix: Array) -> Array:
    """Return the nearest matrix whose columns are orthonormal."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(left @ right)
