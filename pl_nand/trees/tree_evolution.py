"""The paper's circuit for a tree."""

from math import comb

from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires
from pl_nand.templates.walk_template import WalkTemplate
from pl_nand.trees.graph import Tree
from pl_nand.trees.parts import woven_ansatz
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
