"""The parts of a graph, the bases in which they are applied, and their small matrices."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, NamedTuple, Self, TypeAlias, cast

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Circuit, Gate, parameter
from pl_nand.graphs.graph import G, Graph
from pl_nand.graphs.starts import Starts
from pl_nand.limits import check_dense

Matrices: TypeAlias = Array | sparse.sparray
"""A sparse matrix, a dense one or a stack of dense ones."""

_NEGLIGIBLE = 1e-14
"""The share of the largest eigenvalue below which one counts as zero."""

_SPARSE_FROM_NODES = 48


@dataclass(frozen=True)
class Space(Generic[G]):
    """Invariant subspaces of one size, stacked. This base class has one: all the graph's nodes."""

    graph: G
    is_laplacian: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, graph: Graph) -> list[Self]:
        """Return the spaces of an ansatz that needs only this one."""
        return [cls(cast(G, graph))]

    def adjacency(self) -> Array:
        """Return the graph on each subspace."""
        check_dense(self.graph, self.graph.count_nodes())
        return stacked(self.graph.adjacency())

    def degrees(self) -> Array:
        """Return the diagonal matrix of the degrees on each subspace."""
        return stacked(np.diag(self.graph.degrees()))

    def hamiltonian(self) -> Array:
        """Return the matrix whose walk is wanted."""
        return self.adjacency() - self.degrees() if self.is_laplacian else self.adjacency()

    def embedding(self) -> Array:
        """Return each subspace's basis vectors on the graph's nodes."""
        return np.eye(self.graph.count_nodes())[None]

    def reached_from(self, starts: Starts) -> Array | None:
        """Return vectors in each subspace on which the error is at least that on the starts."""
        return starts.columns()[None] if self == Space(starts.graph) else None

    def whole(self) -> "Space":
        """Return a space of the same graph that leaves no state out."""
        return Space(self.graph, is_laplacian=self.is_laplacian)


@dataclass(frozen=True, eq=False)
class Generator:
    """A stack of Hermitian matrices, as the eigenvectors whose eigenvalues are not zero.

    Attributes:
        basis: Shape ``(stack, nodes, rank)``.
        spectrum: Shape ``(stack, rank)``.
        owners: For each eigenvector, its angle.
    """

    basis: Array
    spectrum: Array
    owners: Array

    @classmethod
    def of(cls, matrices: Matrices) -> "Generator":
        """Return the generator with one angle for a sparse matrix, a dense one or a stack."""
        spectrum, basis = _eigh_by_components(stacked(matrices))
        counts = np.abs(spectrum) > _NEGLIGIBLE * np.abs(spectrum).max()
        rank = int(counts.sum(axis=1).max())
        kept = np.argsort(~counts, axis=1, kind="stable")[:, :rank]
        return cls(
            np.take_along_axis(basis * counts[:, None], kept[:, None], axis=2),
            np.take_along_axis(spectrum * counts, kept, axis=1),
            np.zeros(rank, dtype=int),
        )

    @classmethod
    def of_edges(cls, size: int, pairs: Array, weights: Array, owners: Array) -> "Generator":
        """Return the generator of disjoint edges, each with its weight and its angle's place."""
        columns, phases = np.arange(len(pairs)), np.sign(weights).conj() + (weights == 0)
        basis = np.zeros((size, len(pairs), 2), dtype=phases.dtype)
        basis[pairs[:, 0], columns] = np.sqrt(0.5)
        basis[pairs[:, 1], columns] = np.outer(phases, [1, -1]) * np.sqrt(0.5)
        spectrum = np.outer(np.abs(weights), [1, -1])
        return cls(basis.reshape(1, size, -1), spectrum.reshape(1, -1), np.repeat(owners, 2))

    @classmethod
    def joined(cls, generators: Sequence["Generator"], offsets: Sequence[int]) -> "Generator":
        """Return generators on orthogonal subspaces as one, each with its angles moved up."""
        return cls(
            np.concatenate([generator.basis for generator in generators], axis=2),
            np.concatenate([generator.spectrum for generator in generators], axis=1),
            np.concatenate([g.owners + k for g, k in zip(generators, offsets, strict=True)]),
        )

    def apply(self, angles: float | Array, states: Array) -> tuple[Array, Array]:
        """Return the states after the exponential, and their eigencomponents before it.

        ``angles`` is one for all eigenvectors, or one for each.
        """
        down, up = self._maps
        components = _product(down, states)
        change = np.expm1(1j * angles * self.spectrum)[..., None] * components
        return states + _product(up, change), components

    @cached_property
    def _maps(self) -> tuple[Matrices, Matrices]:
        stack, size, rank = self.basis.shape
        if size < _SPARSE_FROM_NODES or np.count_nonzero(self.basis) > 4 * stack * rank:
            return dagger(self.basis), self.basis
        block, row, column = np.nonzero(self.basis)
        entries = self.basis[block, row, column], (block * size + row, block * rank + column)
        up = sparse.csr_array(entries, shape=(stack * size, stack * rank))
        return up.conj().T.tocsr(), up


def stacked(matrices: Matrices) -> Array:
    """Return a sparse matrix, a dense one or a stack of them as a dense stack."""
    dense = matrices if isinstance(matrices, np.ndarray) else matrices.toarray()
    return np.asarray(dense.reshape(-1, *dense.shape[-2:]) * 1.0)


def dagger(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def _eigh_by_components(matrices: Array) -> tuple[Array, Array]:
    """Diagonalise each connected component alone, so that the eigenvectors stay on it."""
    labels = connected_components(sparse.csr_array(matrices.any(axis=0)), directed=False)[1]
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)[labels]
    spectrum, basis = np.zeros(matrices.shape[:2]), np.zeros_like(matrices)
    for size in np.unique(sizes):
        nodes = order[sizes[order] == size].reshape(-1, size)
        block = (slice(None), nodes[:, :, None], nodes[:, None, :])
        spectrum[:, nodes], basis[block] = np.linalg.eigh(matrices[block])
    return spectrum, basis


def _product(matrix: Matrices, states: Array) -> Array:
    # NumPy would make a real matrix complex, and do twice the work.
    columns = states if matrix.dtype.kind == "c" else states.view(float)
    if not sparse.issparse(matrix):
        return np.asarray((matrix @ columns).view(complex))
    stack, size, width = columns.shape
    if stack > 1 and matrix.shape[1] == size:
        # One matrix serves the whole stack, as it would by broadcasting if it were dense.
        return np.concatenate([_product(matrix, own[None]) for own in states])
    return np.asarray((matrix @ columns.reshape(-1, width)).reshape(stack, -1, width).view(complex))


class Part(ABC):
    """Edges or potentials that can be exponentiated exactly. Subclasses are frozen dataclasses.

    A part holds no graph, so that one ansatz can serve a long line and its truncation. A part
    with several angles takes them from consecutive indices. Each kind of graph narrows the frame
    and the space to its own.

    Attributes:
        disjoint_axis: An axis, if the part's rotations about it in its first frame each act on
            states of their own, or else cancel. A block encoding then takes them as one term.
    """

    disjoint_axis = ""

    @abstractmethod
    def gates(self, frame: Any, angle: Angle) -> list[Gate]:
        """Return the exponential within a `Frame`."""

    def matrix(self, graph: Any) -> Matrices:
        """Return the matrix in the exponent, on all the nodes."""
        raise NotImplementedError

    def generator(self, space: Any) -> Generator | None:
        """Return that matrix on a `Space`, or None if the part has no effect there."""
        check_dense(space.graph, space.graph.count_nodes())
        return Generator.of(self.matrix(space.graph))


class Whole(Part):
    """All of a graph at once."""

    def generator(self, space: Space) -> Generator:
        return Generator.of(space.adjacency())


class Degrees(Part):
    """What a Laplacian takes off the diagonal. Each kind of graph gives the gates."""

    def matrix(self, graph: Graph) -> Matrices:
        return sparse.diags_array(-graph.degrees()).tocsr()

    def generator(self, space: Space) -> Generator:
        return Generator.of(-space.degrees())


class Step(NamedTuple):
    """The exponential ``exp(i * share * angles[index] * part)``."""

    part: Part
    index: int  # type: ignore[assignment]
    share: float = 1.0


class Frame(Generic[G]):
    """A change of basis within which the parts have cheap gates. This base class changes nothing.

    Attributes:
        num_ancillas: The work wires that it needs.
        serves: Whether it can be used on the graph.
    """

    num_ancillas = 0
    serves = True

    def __init__(self, graph: G):
        self.graph = graph

    def entry(self) -> list[Gate]:
        """Return the gates that lead from the graph's basis states into the frame."""
        return []

    def gates(self, steps: Sequence[Step]) -> list[Gate]:
        """Return the steps' gates within the frame."""
        return [
            g for part, index, share in steps for g in part.gates(self, parameter(index, share))
        ]

    def circuit(self, steps: Sequence[Step], repeats: int) -> Circuit:
        return Circuit.of(self.gates(steps), self.entry(), repeats, self.num_ancillas)


def one_step_each(parts: Sequence[Part]) -> tuple[Step, ...]:
    """Return one step for each part, each with an angle of its own."""
    return tuple(Step(part, index) for index, part in enumerate(parts))
