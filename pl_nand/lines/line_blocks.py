"""A walk on a line or a loop that is cut into blocks of four nodes."""

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor
from pl_nand.lines.chain import ChainTemplate, chain_graph
from pl_nand.lines.parts import block_ansatz
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires


class LineBlocks(ChainTemplate):
    """A walk on a line or a loop, as a circuit that works on blocks of four nodes.

    Rotations within the blocks are cheap. A *crossing* moves amplitude between neighbouring blocks,
    and takes about ``11n`` CNOTs on ``n`` wires with work wires. It rotates both the nearest and
    the next nearest pair of nodes across every boundary, so it does the work of several
    `LineEvolution` steps. `evolve` finds the angles.

    Args:
        angles: Shape ``(4 + 7 * crossings,)`` on a line, and ``(4 + 6 * crossings,)`` on a loop.
            The first four act within each block: on its outer edges, its inner edge, both pairs of
            mirrored nodes, and the outer edges again. Then each crossing has one for the nearest
            pairs, one for the next nearest, on a line one for its first and last edge, and four
            more within the blocks.
        wires: At least three wires, the most significant bit first.
        layout: ``"gray"`` or ``"binary"``, as in `Line`. The default is ``"gray"`` also when
            ``closed``, unlike that of `Loop`.
        closed: Whether the last node is joined to the first.
        num_nodes: A multiple of 4 that needs all the wires. The default is ``2**len(wires)``.
        weights: As in `Line`. They define ``op.graph``, against which the error is measured, but
            change no gate: the angles must already include them.
        repeats: How often the angles are repeated.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.evolve(nand.Line(128), 0.5)
        >>> op.name, op.data[0].shape
        ('LineBlocks', (11,))
    """

    short_name = "Blocks"

    def __init__(
        self,
        angles: Tensor,
        wires: WiresLike,
        layout: str = "gray",
        closed: bool = False,
        *,
        num_nodes: int | None = None,
        weights: ArrayLike | None = None,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        count_wires(wires, work_wires, at_least=3)
        graph = chain_graph(wires, work_wires, num_nodes, layout, closed, weights)
        if graph.num_nodes % 4:
            raise ValueError(
                f"num_nodes must be a multiple of 4, got {num_nodes}; LineSeam takes other lengths"
            )
        angles = angle_array("angles", angles, (None,))
        count, period = np.shape(angles)[-1], 6 if closed else 7
        if count < 4 or (count - 4) % period:
            raise ValueError(f"angles must have 4 + {period} * crossings entries, got {count}")
        self._num_crossings = (count - 4) // period
        super().__init__(angles, wires, work_wires, graph, repeats)

    def _ansatz(self) -> Ansatz:
        return block_ansatz(self.graph, self._num_crossings, self.hyperparameters["repeats"])
