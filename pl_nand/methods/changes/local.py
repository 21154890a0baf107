"""A product formula of a graph's changes and its exact base, on the states near the changes.

With a few changed nodes, those states are the nodes' Krylov space. Everywhere else the walker feels
only the base, so the error found there is the whole error. With many, they are the nodes around the
steepest edge, which serves for training alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag
from scipy.sparse.csgraph import dijkstra

from pl_nand import limits
from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.exact import light_cone
from pl_nand.ansatz.model import Model, StepModel
from pl_nand.ansatz.part import Part, Space, one_step_each
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.views import Reduction, placed
from pl_nand.limits import check_dense
from pl_nand.lines.graph import Chain
from pl_nand.methods.changes.parts import Base, Change, NearChanges, has_few_changes
from pl_nand.networks.description import Description
from pl_nand.search import tuning


@dataclass(frozen=True, kw_only=True)
class IdealSplitting(ProductFormula):
    """Steps of a `Base` and of each `Change`. It has an error, but no circuit.

    Attributes:
        duration: The sum of the sizes of the base's times in one repeat, where those are known.
    """

    description: Description
    duration: float = 0.0

    @classmethod
    def of(
        cls,
        description: Description,
        changes: Sequence[Change],
        order: Sequence[int],
        times: Array,
        repeats: int,
    ) -> Self:
        """Return the steps that ``order`` numbers, 0 for the base. Each has its own angle."""
        parts = [Base(description.base), *changes]
        steps, duration = (
            one_step_each([parts[k] for k in order]),
            np.abs(times[np.equal(order, 0)]).sum(),
        )
        return cls(description.graph, steps, repeats, description=description, duration=duration)

    def models(self, time: float) -> list[Model]:
        return [StepModel(self.steps, self.repeats, self.space(time), time)]

    def exact_models(self, time: float) -> list[Model]:
        if has_few_changes(self.description):
            return self.models(time) if self.repeats == 1 or self.is_spanned(time) else []
        if self.graph.count_nodes() > limits.SMALL_NODES:
            return []
        return [StepModel(self.steps, self.repeats, Space(self.graph), time)]

    def is_spanned(self, time: float) -> bool:
        """Whether a Krylov space of the usual size holds all that the changes feel in this time."""
        if not has_few_changes(self.description):
            return False
        if self._radius(time) <= limits.KRYLOV_RADIUS:
            return True
        near, far = (self._krylov(limits.KRYLOV_RADIUS + more) for more in (0, 1))
        return len(near.seeds) == len(far.seeds)

    def space(self, time: float) -> NearChanges:
        description, changes = self.description, self._changes
        if has_few_changes(description):
            most = limits.KRYLOV_RADIUS if self.is_spanned(time) else math.inf
            matrix, seeds = self._krylov(int(min(self._radius(time), most)))
            base = matrix.toarray()
            others = [placed(change.entries, self._seeds, seeds).toarray() for change in changes]
            total = base + placed(description.entries, self._seeds, seeds).toarray()
        else:
            base, *others = _around_the_steepest(description, changes)
            total = sum(others, base)
        # Far from the changes, the base's times must add up. Its extreme energies see to that.
        far = np.diag([1, -1]) * description.base.norm_bound()
        matrices: dict[Part, Array] = {Base(description.base): block_diag(base, far)}
        matrices |= {c: block_diag(own, 0 * far) for c, own in zip(changes, others, strict=True)}
        return NearChanges(self.graph, matrices, block_diag(total, far))

    @property
    def _changes(self) -> tuple[Change, ...]:
        return tuple(dict.fromkeys(s.part for s in self.steps if isinstance(s.part, Change)))

    @cached_property
    def _seeds(self) -> tuple[int, ...]:
        entries = (entry for change in self._changes for entry in change.entries)
        return tuple(sorted({*self.description.touched, *(k for own in entries for k in own[:2])}))

    def _radius(self, time: float) -> int:
        """Each Lanczos step keeps two more moments."""
        duration = max(self.duration * self.repeats, tuning.BACKTRACKING * abs(time))
        return light_cone(self.description.base.norm_bound() * duration, 1e-13) // 2 + 1

    def _krylov(self, radius: int) -> Reduction:
        size = min(len(self.description.touched) * radius, self.graph.count_nodes())
        check_dense(self.graph, size)
        return _krylov(self.description.base, self._seeds, radius)


def surroundings(base: Graph, centres: Sequence[int], count: int) -> tuple[list[int], Array] | None:
    """Return about so many places nearest to some, and their matrix, if they can be found."""
    if isinstance(base, Chain):
        steps = range(-(reach := count // 2 // len(centres)), reach + 1)
        places = sorted({(centre + step) % base.num_nodes for centre in centres for step in steps})
        return places, base.krylov_reduction(places, 0).matrix.toarray()
    if base.count_nodes() > limits.MAX_DENSE_NODES:
        return None
    matrix = base.adjacency()
    near = _nearest(matrix, centres, count)
    return near.tolist(), matrix[near][:, near].toarray()


def strength(description: Description) -> float:
    """Return how fast the changes act on a walker. A potential counts by its steps along edges."""
    edges = max((abs(weight) for *_, weight in description.edges), default=0)
    if has_few_changes(description):
        return float(edges + max((abs(value) for _, value in description.diagonal), default=0))
    return float(edges + _steps(description)[1].max(initial=0))


@lru_cache(maxsize=16)
def _krylov(base: Graph, places: tuple[int, ...], radius: int) -> Reduction:
    return base.krylov_reduction(places, radius).compressed(radius)


def _steps(description: Description) -> tuple[Array, Array]:
    """Return the base's edges, and the potential's step along each."""
    pairs, potential = description.base.edge_list()[0], description.graph.potential()
    return pairs, np.abs(np.subtract(*potential[pairs].T))


@lru_cache(maxsize=4)
def _around_the_steepest(description: Description, changes: tuple[Change, ...]) -> list[Array]:
    matrices = [description.base.adjacency(), *(c.matrix(description.graph) for c in changes)]
    pairs, steps = _steps(description)
    centres = [*pairs[np.argsort(-steps)[:1]].ravel(), *(edge[0] for edge in description.edges[:1])]
    near = _nearest(matrices[0], centres or [0], tuning.TRAINED_NODES)
    return [matrix[near][:, near].toarray() for matrix in matrices]


def _nearest(matrix: sparse.csr_array, centres: Sequence[int], count: int) -> Array:
    distances = dijkstra(abs(matrix), indices=centres, unweighted=True, min_only=True)
    return np.sort(np.argsort(distances, kind="stable")[:count])
