"""A tree with one weight per level, seen as a set of paths.

A parent couples only to the sum of its two children. The root, and the difference of any two
siblings, therefore starts a path of sums that runs down to the leaves: a strand. Strands that
start on the same level are alike, so ``depth`` small matrices describe the whole tree.
"""

from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.part import Space
from pl_nand.arguments import Array
from pl_nand.graphs.starts import Starts
from pl_nand.trees.graph import MAX_STRAND_DEPTH, Tree, has_edge_weights


def check_has_strands(tree: Tree) -> None:
    if has_edge_weights(tree):
        raise ValueError(
            f"weights must have one value per level ({tree.depth}), got one per edge; "
            "TreeSweeps takes those"
        )


def check_strand_depth(tree: Tree) -> None:
    if tree.depth > MAX_STRAND_DEPTH:
        raise ValueError(
            f"depth must be at most {MAX_STRAND_DEPTH} for angles and errors, got {tree.depth}"
        )


def strand_weights(tree: Tree) -> Array:
    """Return each level's weight, from the root down: a strand's coupling over ``sqrt(2)``."""
    check_has_strands(tree)
    return np.array(tree.weights or [1.0] * tree.depth)


@dataclass(frozen=True)
class Strands(Space[Tree]):
    """One strand for each level in ``tops``, all with a row for every level from the first top."""

    tops: range

    @property
    def weights(self) -> Array:
        return strand_weights(self.graph)

    def unit_hop(self, level: int) -> Array:
        """Return the matrices that join ``level`` to the one above, where a strand has both."""
        size, row = self.graph.depth + 1 - self.tops[0], level - self.tops[0]
        hops = np.zeros((len(self.tops), size, size))
        hops[:, row - 1, row] = hops[:, row, row - 1] = np.less(self.tops, level)
        return hops

    def adjacency(self) -> Array:
        levels = range(self.tops[0] + 1, self.graph.depth + 1)
        return np.asarray(np.sqrt(2) * sum(self.weights[k - 1] * self.unit_hop(k) for k in levels))

    def reached_from(self, starts: Starts) -> Array | None:
        """Return the levels that the starts lie on. A node has a share in each strand above it."""
        if starts.graph != self.graph:
            return None
        rows = np.arange(self.tops[0], self.graph.depth + 1)
        levels = np.unique([self.graph.locate(place)[0] for place in starts.places])
        is_above = np.less_equal.outer(self.tops, levels)
        return np.asarray(np.equal.outer(rows, levels) & is_above[:, None])

    def embedding(self) -> Array:
        depth, highest = self.graph.depth, self.tops[0]
        vectors = np.zeros((len(self.tops), depth + 1 - highest, self.graph.count_nodes()))
        for strand, top in zip(vectors, self.tops, strict=True):
            for level in range(top, depth + 1):
                strand[level - highest] = strand_vectors(self.graph, top, level)[0]
        return vectors


def strand_vectors(tree: Tree, top: int, level: int) -> Array:
    """Return each strand's vector at ``level`` on the nodes, for those that start at ``top``."""
    signs = np.repeat([1, -1] if top else [1], 2 ** (level - top))
    vectors = np.kron(np.eye(2**level // len(signs)), signs / np.sqrt(len(signs)))
    return np.pad(vectors, [(0, 0), (2**level - 1, tree.count_nodes() + 1 - 2 ** (level + 1))])


def all_strands(tree: Tree) -> list[Strands]:
    """Return the strands as one stack, for an ansatz whose angles serve all of them."""
    check_strand_depth(tree)
    return [Strands(tree, range(tree.depth))]


def each_strand(tree: Tree) -> list[Strands]:
    """Return the strands one by one, for an ansatz that gives each its own angles."""
    check_strand_depth(tree)
    return [Strands(tree, range(top, top + 1)) for top in range(tree.depth)]
