"""Two binary trees, glued leaf to leaf."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, Weight, integer, real_weight
from pl_nand.graphs.cartesian import place_in_product
from pl_nand.graphs.graph import Graph, Profile, edge_matrix, set_fields
from pl_nand.graphs.views import Reduction, explored
from pl_nand.trees.graph import Sum, Sums, Tree


@dataclass(frozen=True, init=False, repr=False)
class GluedTrees(Graph):
    """Two binary trees, in which each leaf is joined to the same leaf of the other tree.

    A node is ``(side, v)``, with ``v`` numbered as in `Tree` and the side 0 first. A walker that
    starts at the root ``(0, 1)`` reaches the other root, ``(1, 1)``, in a time linear in the depth.
    The first wire holds the side, and the others the node in the layout ``"inorder"``.

    Args:
        depth: The depth of each tree.
        weight: The weight of the edges between the leaves. At 2, the walk from a root equals that
            on the randomly welded trees of Childs et al. (arXiv:quant-ph/0209131).

    Example:
        >>> nand.GluedTrees(1).edges[:3]
        [((0, 1), (0, 2)), ((0, 1), (0, 3)), ((0, 2), (1, 2))]
    """

    depth: int
    weight: float

    def __init__(self, depth: int, weight: float = 1.0):
        set_fields(self, depth=integer("depth", depth, 1), weight=real_weight("weight", weight))

    def __repr__(self) -> str:
        weight = "" if self.weight == 1 else f", weight={self.weight}"
        return f"GluedTrees({self.depth}{weight})"

    @property
    def tree(self) -> Tree:
        """One of the two sides."""
        return Tree(self.depth, layout="inorder")

    @property
    def nodes(self) -> list[tuple[int, int]]:
        self._check_listable()
        return [(side, node) for side in range(2) for node in self.tree.nodes]

    @property
    def num_wires(self) -> int:
        return self.depth + 2

    def count_nodes(self) -> int:
        return 2 * self.tree.count_nodes()

    def index(self, node: Any) -> int:
        return place_in_product(self, node, [range(2), self.tree.nodes])

    def basis_state(self, place: int) -> int:
        side, within = divmod(place, self.tree.count_nodes())
        return side << (self.depth + 1) | self.tree.basis_state(within)

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        marked = [divmod(place, self.tree.count_nodes()) for place in places]
        sums = Sums(self.tree, [within for _, within in marked])

        def neighbours(node: tuple[int, Sum]) -> dict[tuple[int, Sum], Weight]:
            side, own = node
            found = {(side, other): weight for other, weight in sums.neighbours(own).items()}
            return found | {(1 - side, own): self.weight} if own.level == self.depth else found

        return explored(neighbours, [(side, sums.alone(within)) for side, within in marked], radius)

    def norm_bound(self) -> float:
        return float(max(np.sqrt(8), np.sqrt(2) + abs(self.weight)))

    def degree_bound(self) -> float:
        return max(3, 1 + abs(self.weight))

    def distinct_weights(self) -> set[Weight]:
        return {1.0, self.weight}

    def shortened(self, num_nodes: int) -> Self:
        return type(self)(self.tree.shortened(num_nodes).depth, self.weight)

    def positions(self) -> Array:
        return np.column_stack([self.profile().places, np.tile(self.tree.positions()[:, 0], 2)])

    def profile(self) -> Profile:
        levels = self.tree.profile().places
        return Profile("column", np.concatenate([levels, 2 * self.depth + 1 - levels]))

    def glue(self) -> sparse.csr_array:
        """Return the edges between the leaves."""
        size = self.tree.count_nodes()
        leaves = np.arange(size // 2, size)
        return edge_matrix(2 * size, leaves, leaves + size, self.weight)

    def _basis_states(self) -> Array:
        return np.concatenate(
            [self.tree.basis_states + (side << self.depth + 1) for side in (0, 1)]
        )

    def _adjacency(self) -> sparse.csr_array:
        return sparse.csr_array(sparse.block_diag([self.tree.adjacency()] * 2) + self.glue())
