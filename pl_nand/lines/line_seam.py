"""A walk on a line or a loop whose length is no multiple of four."""

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor
from pl_nand.lines.chain import ChainTemplate, chain_graph
from pl_nand.lines.seam import count_angles, seam_ansatz
from pl_nand.templates.inputs import WiresLike, angle_array


class LineSeam(ChainTemplate):
    """`LineBlocks` for a length that is no multiple of 4.

    The short last block, with its neighbour where it needs one, has an angle for each of its pairs
    of nodes. A crossing takes about ``17n`` CNOTs on a line and ``20n`` on a loop, with work wires.
    `evolve` finds the angles.

    Args:
        angles: Those within the blocks, and then for each crossing its own and those again.
        wires: As many as the graph needs, the top bit first.
        num_nodes: From 9 up, and no multiple of 4.
        layout: ``"gray"`` or ``"binary"``.
        closed: Whether the last node is joined to the first.
        weights: As in `Line`. They set ``graph``; the angles carry their effect.
        repeats: How often the angles are repeated.
        work_wires: Optional wires in ``|0>`` that save CNOTs.

    Example:
        >>> nand.evolve(nand.Loop(101), 0.5, work_wires=range(7, 14)).name
        'LineSeam'
    """

    short_name = "Seam"

    def __init__(
        self,
        angles: Tensor,
        wires: WiresLike,
        num_nodes: int,
        layout: str = "gray",
        closed: bool = False,
        *,
        weights: ArrayLike | None = None,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        graph = chain_graph(wires, work_wires, num_nodes, layout, closed, weights)
        if graph.num_nodes < 9 or graph.num_nodes % 4 == 0:
            raise ValueError(f"num_nodes must be from 9 up, and no multiple of 4, got {num_nodes}")
        angles = angle_array("angles", angles, (None,))
        count, first = np.shape(angles)[-1], count_angles(graph, 0)
        period = count_angles(graph, 1) - first
        self._num_crossings, left_over = divmod(count - first, period)
        if self._num_crossings < 0 or left_over:
            raise ValueError(
                f"angles must have {first} + {period} * crossings entries on {graph!r}, got {count}"
            )
        super().__init__(angles, wires, work_wires, graph, repeats)

    def _ansatz(self) -> Ansatz:
        return seam_ansatz(self.graph, self._num_crossings, self.hyperparameters["repeats"])
