"""The small matrices on which a base and its changes are split.

With a few changed nodes, they span those nodes' Krylov space. Everywhere else the walker feels only
the base, so the error found there is the whole error. With many, they span a patch around the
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
from pl_nand.arguments import Array, check_dense
from pl_nand.gates.circuit import Angle, Gate
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.views import View, placed
from pl_nand.methods.changes.parts import Change, has_few_changes
from pl_nand.networks.description import Description, describe
from pl_nand.search import tuning

_USUAL_RADIUS = 40
"""Beyond this, a Krylov space is built only for one repeat."""


@dataclass(frozen=True, eq=False)
class Local(Space):
    """The matrices of the base and of each change, once for each of some shares of the time."""

    stacks: Sequence[Array]

    __eq__, __hash__ = object.__eq__, object.__hash__

    def adjacency(self) -> Array:
        return np.asarray(sum(self.stacks))


@dataclass(frozen=True)
class Numbered(Part):
    """The base, as number 0, or a change, where only its small matrices are needed."""

    number: int

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        raise NotImplementedError

    def generator(self, space: Local) -> Generator:
        return Generator.of(space.stacks[self.number])


def spans_the_walk(description: Description, duration: float) -> bool:
    """Whether a Krylov space of the usual size holds all that the changes feel in this time."""
    if not has_few_changes(description):
        return False
    if _radius(description, duration) <= _USUAL_RADIUS:
        return True
    near, far = (_view(description.graph, _USUAL_RADIUS + more) for more in (0, 1))
    return len(near.seeds) == len(far.seeds)


def local_space(
    description: Description,
    changes: Sequence[Change],
    duration: float,
    shares: Sequence[float] = (1,),
) -> Local:
    """Return the space for circuits in which the base's times span no more than ``duration``."""
    if has_few_changes(description):
        radius = _radius(description, duration)
        if spans_the_walk(description, duration):
            radius = min(radius, _USUAL_RADIUS)
        view = _view(description.graph, radius)
        base = view.matrix
        others = [placed(change.entries, description.touched, view.seeds) for change in changes]
    else:
        base, *others = _on_a_patch(description, changes)
    # Far from the changes, the base's times must add up. Its extreme energies see to that.
    far = np.diag([1, -1]) * description.base.norm_bound()
    matrices = [
        block_diag(base.toarray(), far),
        *(block_diag(m.toarray(), 0 * far) for m in others),
    ]
    return Local(description.graph, [np.multiply.outer(shares, matrix) for matrix in matrices])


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


@lru_cache(maxsize=16)
def _view(graph: Graph, radius: int) -> View:
    description = describe(graph)
    check_dense(graph, len(description.touched) * radius)
    return description.base.seen_from(description.touched, radius).compressed(radius)


def _steps(description: Description) -> tuple[Array, Array]:
    """Return the base's edges, and the potential's step along each."""
    pairs, potential = description.base.edge_list()[0], description.graph.potential()
    return pairs, np.abs(np.subtract(*potential[pairs].T))


def _on_a_patch(description: Description, changes: Sequence[Change]) -> list[sparse.csr_array]:
    matrices = [description.base.adjacency(), *(c.matrix(description.graph) for c in changes)]
    pairs, steps = _steps(description)
    centres = [*pairs[np.argsort(-steps)[:1]].ravel(), *(edge[0] for edge in description.edges[:1])]
    distances = dijkstra(abs(matrices[0]), indices=centres or [0], unweighted=True, min_only=True)
    near = np.sort(np.argsort(distances, kind="stable")[: tuning.TRAINED_PATCH])
    return [matrix[near][:, near] for matrix in matrices]
