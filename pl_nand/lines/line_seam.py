"""A walk on a line or a loop whose length is no multiple of four."""

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor
from pl_nand.lines.chain import ChainTemplate, chain_graph
from pl_nand.lines.seam import count_angles, seam_ansatz
from pl_nand.templates.inputs import WiresLike, angle_array


class LineSeam(ChainTemplate):
    """`LineBlocks` for a length that is not a multiple of 4.

    The last block has fewer than four nodes. It gets an angle for each pair of its nodes, and is
    merged with its neighbour where that is needed. On ``n`` wires, a crossing between the blocks
    takes about ``17n`` CNOTs on a line and ``20n`` on a loop, with work wires. `evolve` finds the
    angles.

    Args:
        angles: First the angles within the blocks. Then each crossing has its own angles, followed
            by more within the blocks.
        wires: As many as the graph needs, the most significant bit first.
        num_nodes: At least 9, and not a multiple of 4.
        layout: ``"gray"`` or ``"binary"``, as in `Line`. The default is ``"gray"`` also when
            ``closed``, unlike that of `Loop`.
        closed: Whether the last node is joined to the first.
        weights: As in `Line`. They define ``op.graph``, against which the error is measured, but
            change no gate: the angles must already include them.
        repeats: How often the angles are repeated.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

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
