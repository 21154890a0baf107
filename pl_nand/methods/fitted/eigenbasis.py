"""Matrices as ``V D V†``, with the eigenvalues placed so that ``V`` and ``D`` cost few CNOTs."""

import math

import numpy as np
from scipy.linalg import pinv, schur

from pl_nand.arguments import Array
from pl_nand.methods.fitted.goal import Goal

ROUNDING = 1e-13
"""The share of the largest eigenvalue within which two are equal."""

_TOO_CLOSE = 1e-12
_TIMES = 33


def diagonalizing(values: Array, vectors: Array) -> tuple[Goal, Array]:
    """Return the goal for ``V``, and the diagonal of ``D``, from real eigenvalues and vectors.

    The commonest eigenvalue gets all basis states that no other has, so ``V`` need not know its
    vectors. The lowest and highest of the others take turns, which leaves a spectrum that is
    symmetric, as on any bipartite graph, with one multiplexed rotation for its diagonal.
    """
    order = np.argsort(values, kind="stable")
    values, vectors = values[order], vectors[:, order]
    groups = _groups(values)
    sizes = np.bincount(groups)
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


def within_reach(
    energies: Array, modes: Array, starts: Array, last_time: float, tolerance: float
) -> tuple[Array, Array]:
    """Return as few energies and modes as give the walk from the starts, up to ``last_time``."""
    components, groups = modes.conj().T @ starts, _groups(energies)
    spans = [_span(components * (groups == k)[:, None], ROUNDING) for k in np.unique(groups)]
    reached = np.hstack(spans)
    values, vectors = np.abs(reached.T) ** 2 @ energies, modes @ reached

    # For a short time, a Krylov space is smaller still, and its own eigenvectors serve as well.
    first = basis = reached.conj().T @ components
    while math.isfinite(last_time) and basis.shape[1] < len(values):
        own, mixtures = np.linalg.eigh(basis.conj().T * values @ basis)
        near, times = basis @ mixtures, np.linspace(-last_time, last_time, _TIMES)[:, None, None]
        almost = near * np.exp(1j * times * own) @ (near.conj().T @ first)
        errors = np.linalg.norm(almost - np.exp(1j * times * values[:, None]) * first, 2, (1, 2))
        if errors.max() <= tolerance:
            return own, vectors @ near
        onwards = values[:, None] * basis / np.abs(values).max()
        wider = _span(np.hstack([basis, onwards]), math.sqrt(ROUNDING))
        if wider.shape == basis.shape:
            break
        basis = wider
    return values, vectors


def complement(columns: Array) -> Array:
    """Return the columns that complete some orthonormal ones to a basis."""
    return np.asarray(np.linalg.qr(columns, mode="complete").Q[:, columns.shape[1] :])


def nearest_isometry(matrix: Array) -> Array:
    """Return the nearest matrix whose columns are orthonormal."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(left @ right)


def _groups(values: Array) -> Array:
    """Return a label for each of some sorted values, which those share that are equal."""
    return np.cumsum(np.diff(values, prepend=values[0]) > ROUNDING * np.abs(values).max())


def _span(columns: Array, negligible: float) -> Array:
    left, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(left[:, sizes > negligible])
