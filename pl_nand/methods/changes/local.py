"""The small matrices on which a base and its changes are split.

With a few changed nodes, they span those nodes' Krylov space. Everywhere else the walker feels only
the base, so the error found there is the whole error. With many, they span the nodes around the
steepest edge, which serves for training alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag
from scipy.sparse.csgraph import dijkstra

from pl_nand.ansatz.part import Frame, Part
from pl_nand.ansatz.space import Generator, Space
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.views import View, placed
from pl_nand.limits import MAX_DENSE_NODES, check_dense
from pl_nand.lines.graph import Chain
from pl_nand.methods.changes.parts import Change, has_few_changes
from pl_nand.networks.description import Description, describe
from pl_nand.search import tuning

_USUAL_RADIUS = 40
"""Beyond this, a Krylov space is built only for one repeat."""


@dataclass(frozen=True, eq=False)
class Local(Space):
    """The matrices of the base and of each part, once for each of some shares of the time."""

    stacks: Sequence[Array]
    total: Array

    __eq__, __hash__ = object.__eq__, object.__hash__

    def adjacency(self) -> Array:
        return self.total


@dataclass(frozen=True)
class Numbered(Part):
    """The base, as number 0, or a change, where only its small matrices are needed."""

    number: int

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        raise NotImplementedError

    def generator(self, space: Local) -> Generator:
        return Generator.of(space.stacks[self.number])


def spans_the_walk(description: Description, changes: Sequence[Change], duration: float) -> bool:
    """Whether a Krylov space of the usual size holds all that the changes feel in this time."""
    if not has_few_changes(description):
        return False
    if _radius(description, duration) <= _USUAL_RADIUS:
        return True
    places = _seeds(description, changes)
    near, far = (_view(description.graph, places, _USUAL_RADIUS + more) for more in (0, 1))
    return len(near.seeds) == len(far.seeds)


def local_space(
    description: Description,
    changes: Sequence[Change],
    duration: float,
    shares: Sequence[float] = (1,),
) -> Local:
    """Return the space for circuits in which the base's times span no more than ``duration``."""
    if has_few_changes(description):
        radius, places = _radius(description, duration), _seeds(description, changes)
        if spans_the_walk(description, changes, duration):
            radius = min(radius, _USUAL_RADIUS)
        view = _view(description.graph, places, radius)
        base = view.matrix.toarray()
        others = [placed(change.entries, places, view.seeds).toarray() for change in changes]
        total = base + placed(description.entries, places, view.seeds).toarray()
    else:
        base, *others = _around_the_steepest(description, changes)
        total = sum(others, base)
    # Far from the changes, the base's times must add up. Its extreme energies see to that.
    far = np.diag([1, -1]) * description.base.norm_bound()

    def stacked(near: Array, beyond: Array) -> Array:
        return np.asarray(np.multiply.outer(shares, block_diag(near, beyond)))

    stacks = [stacked(base, far), *(stacked(other, 0 * far) for other in others)]
    return Local(description.graph, stacks, stacked(total, far))


def surroundings(base: Graph, centres: Sequence[int], count: int) -> tuple[list[int], Array] | None:
    """Return about so many places nearest to some, and their matrix, if they can be found."""
    if isinstance(base, Chain):
        steps = range(-(reach := count // 2 // len(centres)), reach + 1)
        places = sorted({(centre + step) % base.num_nodes for centre in centres for step in steps})
        return places, base.seen_from(places, 0).matrix.toarray()
    if base.count_nodes() > MAX_DENSE_NODES:
        return None
    matrix = base.adjacency()
    near = _nearest(matrix, centres, count)
    return near.tolist(), matrix[near][:, near].toarray()


def strength(description: Description) -> float:
    """Return how fast the changes turn a walker. A potential counts by its steps along edges."""
    edges = max((abs(weight) for *_, weight in description.edges), default=0)
    if has_few_changes(description):
        return float(edges + max((abs(value) for _, value in description.diagonal), default=0))
    return float(edges + _steps(description)[1].max(initial=0))


def _radius(description: Description, duration: float) -> int:
    """A Lanczos step keeps two moments, and a walk needs a few more than ``norm * time``."""
    span = description.base.norm_bound() * duration
    return int(span / 2 + 3 * np.cbrt(span) + 4)


def _seeds(description: Description, changes: Sequence[Change]) -> tuple[int, ...]:
    ends = (place for change in changes for entry in change.entries for place in entry[:2])
    return tuple(sorted({*description.touched, *ends}))


@lru_cache(maxsize=16)
def _view(graph: Graph, places: tuple[int, ...], radius: int) -> View:
    description = describe(graph)
    check_dense(graph, len(description.touched) * radius)
    return description.base.seen_from(places, radius).compressed(radius)


def _steps(description: Description) -> tuple[Array, Array]:
    """Return the base's edges, and the potential's step along each."""
    pairs, potential = description.base.edge_list()[0], description.graph.potential()
    return pairs, np.abs(np.subtract(*potential[pairs].T))


def _around_the_steepest(description: Description, changes: Sequence[Change]) -> list[Array]:
    matrices = [description.base.adjacency(), *(c.matrix(description.graph) for c in changes)]
    pairs, steps = _steps(description)
    centres = [*pairs[np.argsort(-steps)[:1]].ravel(), *(edge[0] for edge in description.edges[:1])]
    near = _nearest(matrices[0], centres or [0], tuning.TRAINED_NODES)
    return [matrix[near][:, near].toarray() for matrix in matrices]


def _nearest(matrix: sparse.csr_array, centres: Sequence[int], count: int) -> Array:
    distances = dijkstra(abs(matrix), indices=centres, unweighted=True, min_only=True)
    return np.sort(np.argsort(distances, kind="stable")[:count])
