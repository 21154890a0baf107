"""The paper's circuit for a tree."""

from functools import partial
from math import comb

from numpy.typing import ArrayLike

from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.trees import heap_frame, inorder_frame, woven_circuit, woven_order
from pl_nand.graphs.strands import check_has_strands, couplings, hop_matrices, strand_vectors
from pl_nand.graphs.tree import Tree
from pl_nand.templates.blocks import Blocks, Generator
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires
from pl_nand.templates.template import Template


class TreeEvolution(Template):
    """The walk ``exp(i * time * A)`` on a tree, by Tucci's woven circuit.

    A change of basis splits the tree into paths, the strands. Each node of a strand but the first
    has a factor: a rotation by ρ towards it, between rotations by θ and their inverses. The
    circuit is exact at `exact_tree_angles`, for any time. It has O(depth**3) rotations.

    Args:
        rho: Shape ``(depth * (depth + 1) // 2,)``, from `tree_angles` or `exact_tree_angles`.
        theta: Shape ``(comb(depth + 1, 3),)``, from the same call.
        wires: ``depth + 1`` wires, the top bit first.
        layout: ``"heap"`` or ``"inorder"``, as in `Tree`.
        weights: One weight per level. They set ``graph``; the angles carry their effect.
        work_wires: Optional wires in ``|0>`` that save CNOTs.

    Example:
        >>> op = nand.TreeEvolution(*nand.tree_angles(3, 0.5), wires=range(4))
        >>> round(nand.operator_error(op, 0.5), 5)
        0.04035
    """

    short_name = "Tree"
    ndim_params = (1, 1)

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

    def _circuits(self) -> list[Circuit]:
        qubits, theta = range(self.graph.num_wires), comb(self.graph.num_wires, 2)
        if self.graph.layout == "heap":
            return [Circuit(woven_circuit(qubits, 0, theta), heap_frame(self.graph.depth))]
        return [Circuit(woven_circuit(qubits[::-1], 0, theta), inorder_frame(qubits))]

    def _blocks(self) -> list[Blocks]:
        depth, all_hops = self.graph.depth, hop_matrices(self.graph)
        order = list(woven_order(depth, 0, comb(depth + 1, 2)))
        blocks = []
        for top in range(depth):
            matrices = all_hops[:, top, None, top:, top:]
            hops = {level: Generator.of(matrices[level - 1]) for level in range(top + 1, depth + 1)}
            factors = []
            for _, level, rho, thetas in (factor for factor in order if factor[0] == top):
                factors += [(hops[k], theta) for k, theta in thetas] + [(hops[level], rho)]
                factors += [(hops[k].times(-1), theta) for k, theta in reversed(thetas)]
            adjacency = (couplings(self.graph)[:, None, None, None] * matrices).sum(axis=0)
            blocks.append(Blocks(adjacency, factors, embedding=partial(self._strand, top)))
        return blocks

    def _strand(self, top: int) -> Array:
        return strand_vectors(self.graph)[top, None, top:]
