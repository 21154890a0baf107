"""The templates for a binary tree: the paper's circuit, and product formulas."""

from collections.abc import Sequence
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor, integer
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires
from pl_nand.templates.walk_template import WalkTemplate
from pl_nand.trees.graph import Tree
from pl_nand.trees.parts import hop_ansatz, woven_ansatz
from pl_nand.trees.strands import check_has_strands


class TreeEvolution(WalkTemplate):
    """The walk ``exp(i * time * A)`` on a binary tree, by the circuit of Tucci's paper.

    A change of basis splits the tree into separate paths. For each node of a path but the first,
    the circuit applies a rotation by one of the angles ρ towards that node, between rotations by
    some of the angles θ and their inverses. The circuit is exact at `exact_tree_angles`, for any
    time. It has O(depth**3) rotations.

    Args:
        rho: Shape ``(depth * (depth + 1) // 2,)``, from `tree_angles` or `exact_tree_angles`.
        theta: Shape ``(comb(depth + 1, 3),)``, from the same call.
        wires: ``depth + 1`` wires, the most significant bit first.
        layout: ``"heap"`` or ``"inorder"``, as in `Tree`.
        weights: One weight per level. They define ``op.graph``, against which the error is
            measured, but change no gate: the angles must already include them.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.TreeEvolution(*nand.tree_angles(3, 0.5), wires=range(4))
        >>> round(nand.operator_error(op, 0.5), 5)
        0.04035
    """

    short_name = "Tree"
    ndim_params = (1, 1)
    graph: Tree

    def __init__(
        self,
        rho: Tensor,
        theta: Tensor,
        wires: WiresLike,
        *,
        layout: str = "heap",
        weights: ArrayLike | None = None,
        work_wires: WiresLike = None,
    ):
        size = count_wires(wires, work_wires, at_least=2)
        self.graph = Tree(size - 1, layout=layout, weights=weights)
        check_has_strands(self.graph)
        why = f" for {size} wires (depth {size - 1})"
        rho = angle_array("rho", rho, (comb(size, 2),), why)
        theta = angle_array("theta", theta, (comb(size, 3),), why)
        super().__init__(
            rho,
            theta,
            wires=wires,
            work_wires=work_wires,
            layout=layout,
            weights=self.graph.weights,
        )

    def _ansatz(self) -> Ansatz:
        return woven_ansatz(self.graph)


class TreeSweeps(WalkTemplate):
    """A product formula for the walk on a binary tree, which applies one level at a time.

    Each factor, or *hop*, is the exact ``exp(i * angles[k] * A_level / sqrt(2))``, where
    ``A_level`` holds the weighted edges that lead down to one level. By default the hops sweep from
    the root to the leaves and back. With ``depth - 1`` work wires a hop takes 4 CNOTs at any depth.
    With one weight per edge it takes O(2**level).

    Args:
        angles: One for each hop, which by default makes ``num_sweeps * (depth - 1) + 1``, from
            `sweep_angles` or `refine`.
        wires: ``depth + 1`` wires, the most significant bit first.
        layout: ``"heap"`` or ``"inorder"``, as in `Tree`.
        weights: One weight per level or one per edge, as in `Tree`.
        levels: For each hop the level, from 1 to ``depth``, that it leads down to, in place of
            the sweeps' order.
        repeats: How often the hops are repeated.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.TreeSweeps(nand.sweep_angles(3, 0.5, 4), range(4), layout="inorder")
        >>> round(nand.operator_error(op, 0.5), 3)
        0.01
    """

    short_name = "Sweeps"
    ndim_params = (1,)
    graph: Tree

    def __init__(
        self,
        angles: Tensor,
        wires: WiresLike,
        layout: str = "heap",
        *,
        weights: ArrayLike | None = None,
        levels: Sequence[int] | None = None,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        depth = count_wires(wires, work_wires, at_least=2) - 1
        self.graph = Tree(depth, layout=layout, weights=weights)
        if levels is None:
            angles = angle_array("angles", angles, (None,))
            levels = _whole_sweeps(depth, np.shape(angles)[-1])
        else:
            levels = [integer("each of levels", level, 1, depth) for level in levels]
            angles = angle_array("angles", angles, (len(levels),), ", one per entry of levels")
        super().__init__(
            angles,
            wires=wires,
            work_wires=work_wires,
            layout=layout,
            weights=self.graph.weights,
            levels=tuple(levels),
            repeats=integer("repeats", repeats, 1),
        )

    def _ansatz(self) -> Ansatz:
        return hop_ansatz(
            self.graph, self.hyperparameters["levels"], self.hyperparameters["repeats"]
        )


def _whole_sweeps(depth: int, num_hops: int) -> tuple[int, ...]:
    """Return the level that each hop leads down to: from the root to the leaves and back."""
    if num_hops < depth or (num_hops - 1) % max(depth - 1, 1):
        raise ValueError(
            f"angles must have num_sweeps * {depth - 1} + 1 entries for {depth + 1} wires "
            f"(depth {depth}), got {num_hops}"
        )
    cycle = [*range(1, depth + 1), *range(depth - 1, 1, -1)]
    return tuple(cycle[hop % len(cycle)] for hop in range(num_hops))
