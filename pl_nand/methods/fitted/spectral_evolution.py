"""A walk as ``V† D V``, with the eigenvalues placed so that ``V`` and ``D`` cost few CNOTs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import pinv, schur

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.exact import on_wires, walked
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.part import Space
from pl_nand.ansatz.tangents import DenseTangents, Tangents
from pl_nand.arguments import Array, Tensor, real_array
from pl_nand.gates.circuit import Circuit, parameter
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.gates.diagonal import coupled_parity_phases, parity_phases, walsh_terms
from pl_nand.graphs.graph import Graph
from pl_nand.methods.fitted.descent import Goal
from pl_nand.methods.fitted.pattern import (
    apply_pattern,
    checked_pairs,
    constant_gates,
    count_angles,
    nodes_first,
)
from pl_nand.search.request import Pairs
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.walk_template import WalkTemplate


class SpectralEvolution(WalkTemplate):
    """``V† exp(i * time * D) V``, which `evolve` returns for any time or under a control.

    The time enters only the diagonal ``D``, and so does a control. ``V`` is a fixed circuit.

    Args:
        time: The time to evolve for.
        graph: The graph that it should walk on.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        energies: The entry of ``D`` for each basis state.
        pairs: The CNOTs of ``V``, as in `FittedEvolution`.
        basis: The angles of ``V``, as in `FittedEvolution`.
        coupling: The places in ``wires`` that the diagonal's CNOTs may join. The default is all.
        work_wires: Accepted as for any template, but this one does not use them.
    """

    short_name = "Eigen"
    ndim_params = (0,)

    def __init__(
        self,
        time: Tensor,
        graph: Graph,
        wires: WiresLike,
        energies: ArrayLike,
        pairs: Sequence[Sequence[int]],
        basis: ArrayLike,
        *,
        coupling: Sequence[Sequence[int]] | None = None,
        work_wires: WiresLike = None,
    ):
        placed, size = self._placed_on(graph, wires, work_wires), graph.num_wires
        super().__init__(
            angle_array("time", time, ()),
            **placed,
            energies=_constants("energies", energies, 2**size),
            pairs=checked_pairs(pairs, size),
            basis=_constants("basis", basis, count_angles(size, len(pairs))),
            coupling=None if coupling is None else checked_pairs(coupling, size),
        )

    def _ansatz(self) -> Ansatz:
        keys = ("energies", "pairs", "basis", "coupling")
        return _Spectral(self.graph, *(self.hyperparameters[key] for key in keys))


@dataclass(frozen=True)
class _Spectral(Ansatz):
    energies: tuple[float, ...]
    pairs: Pairs
    basis: tuple[float, ...]
    coupling: Pairs | None

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        size, terms = self.graph.num_wires, walsh_terms(np.array(self.energies), ROUNDING)
        if self.coupling:
            pairs = [(size - 1 - a, size - 1 - b) for a, b in self.coupling]
            gates = coupled_parity_phases(terms, parameter(0), pairs)
        else:
            gates = parity_phases(terms, parameter(0))
        yield Circuit.of(gates, constant_gates(size, self.pairs, self.basis))

    def models(self, time: float) -> list[Model]:
        return [_SpectralModel(self, time)]


class _SpectralModel(Model):
    """The nodes' columns of the whole unitary. The nodes' rows come first."""

    def __init__(self, ansatz: _Spectral, time: float):
        graph, self._energies = ansatz.graph, np.array(ansatz.energies)
        rows, count = nodes_first(graph), graph.count_nodes()
        basis = apply_pattern(ansatz.pairs, np.array(ansatz.basis), np.eye(len(rows)))
        self._there, self._back = basis[:, rows[:count]], basis.conj().T[rows]
        self.space, self.unused_states, self.indices = Space(graph), rows[count:], np.arange(1)
        self.target = on_wires(graph, walked(graph, time, np.eye(count)))[None, rows]
        self.unit = 1 / (np.abs(self._energies).max() or 1)
        self.work = self.jacobian_entries = self.target.size

    def unitary(self, angles: Array) -> Array:
        return self._around(np.exp(1j * angles[0] * self._energies))

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        slope = self._around(1j * self._energies * np.exp(1j * angles[0] * self._energies))
        return self.unitary(angles), DenseTangents(slope[None])

    def _around(self, entries: Array) -> Array:
        return np.asarray(self._back * entries @ self._there)[None]


def _constants(name: str, values: ArrayLike, count: int) -> tuple[float, ...]:
    array = real_array(name, values)
    if array.shape != (count,):
        raise ValueError(f"{name} must have shape ({count},), got shape {array.shape}")
    return tuple(array.tolist())


ROUNDING = 1e-13
"""The share of the largest eigenvalue within which two are equal."""

_TOO_CLOSE = 1e-12
_TIMES = 33


def diagonalizing(values: Array, vectors: Array) -> tuple[Goal, Array]:
    """Return the goal for ``V``, and the diagonal of ``D``, from real eigenvalues and vectors.

    The commonest eigenvalue gets all basis states that no other has, so ``V`` need not know its
    vectors. The lowest and highest of the others alternate, which leaves a spectrum that is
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


def low_rank_completion(inputs: Array, outputs: Array, tolerance: float) -> tuple[Array, Array]:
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
