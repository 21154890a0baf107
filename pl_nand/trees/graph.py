"""Binary trees."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pl_nand.arguments import Array, choice, integer, real_array
from pl_nand.graphs.graph import Graph, Profile, edge_matrix, set_fields


@dataclass(frozen=True, init=False, repr=False)
class Tree(Graph):
    """A binary tree with nodes ``1 .. 2**(depth+1) - 1``; ``v`` has children ``2v`` and ``2v+1``.

    Args:
        depth: The number of edges from the root to a leaf.
        layout: ``"heap"`` encodes node ``v`` as the basis state ``v``. ``"inorder"`` numbers the
            nodes from left to right, which makes circuits cheaper.
        weights: One weight per level, from the root down, or one per edge, in the order of the
            child nodes. A zero weight prunes a branch.

    Example:
        >>> nand.Tree(2, layout="inorder").basis_states
        array([4, 2, 6, 1, 3, 5, 7])
    """

    depth: int
    layout: str
    weights: tuple[float, ...] | None

    def __init__(self, depth: int, *, layout: str = "heap", weights: ArrayLike | None = None):
        set_fields(
            self,
            depth=integer("depth", depth, 1),
            layout=choice("layout", layout, ("heap", "inorder")),
            weights=None,
        )
        if weights is not None:
            values, num_edges = real_array("weights", weights), 2**self.num_wires - 2
            if values.shape not in {(self.depth,), (num_edges,)}:
                raise ValueError(
                    f"weights must have shape ({self.depth},), one per level, or ({num_edges},), "
                    f"one per edge, got shape {values.shape}"
                )
            set_fields(self, weights=tuple(values.tolist()))

    def __repr__(self) -> str:
        layout = "" if self.layout == "heap" else f", layout={self.layout!r}"
        weights = "" if self.weights is None else f", weights=<{len(self.weights)} values>"
        return f"Tree({self.depth}{layout}{weights})"

    @property
    def nodes(self) -> range:
        return range(1, 2**self.num_wires)

    @property
    def num_wires(self) -> int:
        return self.depth + 1

    def count_nodes(self) -> int:
        return int(2**self.num_wires - 1)

    def edge_list(self) -> tuple[Array, Array]:
        self._check_listable()
        children = np.arange(2, 2**self.num_wires)
        weights = [level_weights(self, level) for level in range(1, self.depth + 1)]
        return np.column_stack([children // 2, children]) - 1, np.concatenate(weights)

    def norm_bound(self) -> float:
        return float(np.sqrt(8) * np.abs(self.weights or [1]).max())

    def degree_bound(self) -> float:
        return float(3 * np.abs(self.weights or [1]).max())

    def positions(self) -> Array:
        across = Tree(self.depth, layout="inorder").basis_states / 2**self.depth - 1
        return np.column_stack([across, -self.profile().places])

    def profile(self) -> Profile:
        levels = np.arange(self.depth + 1)
        return Profile("level", np.repeat(levels, 2**levels), downward=True)

    def _basis_states(self) -> Array:
        if self.layout == "heap":
            return np.arange(1, 2**self.num_wires)
        levels = range(self.depth + 1)
        return np.concatenate([(2 * np.arange(2**k) + 1) << (self.depth - k) for k in levels])

    def _adjacency(self) -> sparse.csr_array:
        return sum(level_matrix(self, level) for level in range(1, self.depth + 1))


def has_edge_weights(tree: Tree) -> bool:
    """Whether the weights are given edge by edge, so that the tree has no strands."""
    return tree.weights is not None and len(tree.weights) != tree.depth


def level_weights(tree: Tree, level: int) -> Array:
    """Return the weights of the edges that lead down to ``level``, from left to right."""
    if tree.weights is None:
        return np.ones(2**level)
    if has_edge_weights(tree):
        return np.array(tree.weights[2**level - 2 : 2 ** (level + 1) - 2])
    return np.full(2**level, tree.weights[level - 1])


def level_matrix(tree: Tree, level: int) -> sparse.csr_array:
    """Return the part of the adjacency matrix that joins ``level`` to the level above."""
    children = np.arange(2**level, 2 ** (level + 1))
    return edge_matrix(len(tree.nodes), children // 2 - 1, children - 1, level_weights(tree, level))
