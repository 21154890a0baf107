"""A walk on a line or a loop that is cut into blocks of four nodes."""

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, Tensor, check_dense
from pl_nand.gates.circuit import Circuit, Gate, Rotation, rotation, spelling, step
from pl_nand.gates.edges import odd_edges
from pl_nand.graphs.graph import edge_matrix
from pl_nand.templates.blocks import Blocks, Generator, stacked
from pl_nand.templates.chain import ChainTemplate, chain_graph
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires

_WITHIN = ("outer", "inner", "mirror", "outer")


class LineBlocks(ChainTemplate):
    """A walk on a line or a loop of ``2**n`` nodes that crosses between blocks of four rarely.

    Only the crossings cost many CNOTs, about ``11n`` with work wires, so each does the work of
    several `LineEvolution` steps: it turns both the nearest pair of nodes across every boundary
    and the next nearest pair. `evolve` finds the angles.

    Args:
        angles: Four within each block: its outer edges, its inner edge, both mirror pairs, and the
            outer edges again. Then, per crossing: one for the nearest pairs, one for the next
            nearest, on a line one for its first and last edge, and four more within the blocks.
        wires: At least three, the top bit first.
        layout: ``"gray"`` or ``"binary"``.
        closed: Whether the last node is joined to the first.
        repeats: How often the angles are repeated.
        work_wires: Optional wires in ``|0>`` that save CNOTs.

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
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        count_wires(wires, work_wires, at_least=3)
        graph = chain_graph(wires, work_wires, None, layout, closed)
        angles = angle_array("angles", angles, (None,))
        count, period = np.shape(angles)[-1], 6 if closed else 7
        if count < 4 or (count - 4) % period:
            raise ValueError(f"angles must have 4 + {period} * crossings entries, got {count}")
        self._roles = _roles((count - 4) // period, closed)
        super().__init__(angles, wires, work_wires, graph, repeats)

    def _circuits(self) -> list[Circuit]:
        high = range(1, self.graph.num_wires)
        core: list[Gate] = []
        for k, role in enumerate(self._roles):
            if role == "outer":
                core.append(rotation("X", 0, step(k)))
            elif role == "inner":
                core.append(rotation("X", 1, step(k), [(0, 1)]))
            elif role == "mirror":
                core.append(rotation("X", 1, step(k)))
            elif role == "ends":
                core.append(rotation("X", 0, step(k), spelling(0, high[:-1])))
            elif role == "near":
                # The Gray code mirrors at each boundary, so bit 0 tells the near pair from the far.
                core += [
                    Rotation("X", target, (step(k), step(k + 1)), tuple(controls), selectors=(0,))
                    for target, controls in odd_edges(high, wraps=self.graph.closed)
                ]
        return self._framed(core)

    def _blocks(self) -> list[Blocks]:
        check_dense(self.graph, self.graph.num_nodes)
        generators = {role: Generator.of(self._matrix(role)) for role in set(self._roles)}
        factors = [(generators[role], k) for k, role in enumerate(self._roles)]
        return [Blocks(stacked(self.graph.adjacency()), factors, self.hyperparameters["repeats"])]

    def _matrix(self, role: str) -> sparse.csr_array:
        size = self.graph.num_nodes
        if role == "mirror":
            return self._matrix("inner") + edge_matrix(size, range(0, size, 4), range(3, size, 4))
        first, stride, span = {
            "outer": (0, 2, 1),
            "inner": (1, 4, 1),
            "near": (3, 4, 1),
            "far": (2, 4, 3),
            "ends": (0, size - 2, 1),
        }[role]
        starts = np.arange(first, size if self.graph.closed else size - span, stride)
        return edge_matrix(size, starts, (starts + span) % size)


def block_angles(time: float, num_crossings: int, closed: bool) -> Array:
    """Return the angles of a second-order formula for `LineBlocks`."""
    within = np.convolve(np.ones(num_crossings), [0.5, 0.5])[:, None] * [0.5, 1, 0, 0.5]
    crossing = [1, 0] if closed else [1, 0, 0]
    shares = [*within[0], *(share for row in within[1:] for share in (*crossing, *row))]
    return np.array(shares) * time / num_crossings


def _roles(num_crossings: int, closed: bool) -> tuple[str, ...]:
    crossing = ("near", "far") if closed else ("near", "far", "ends")
    return _WITHIN + (crossing + _WITHIN) * num_crossings
