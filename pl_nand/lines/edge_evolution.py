"""The exact walk along one edge."""

from collections.abc import Sequence

import numpy as np

from pl_nand.arguments import Tensor, integer
from pl_nand.gates import edges
from pl_nand.gates.circuit import Circuit, parameter
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires
from pl_nand.templates.template import Template


class EdgeEvolution(Template):
    """The exact walk ``exp(i * time * (|j><k| + |k><j|))`` along one edge.

    It glues two graphs together; with a negative time it cuts an edge. On ``n`` wires it takes
    at most ``8n`` CNOTs with work wires.

    Args:
        time: The time to evolve for.
        edge: The basis states ``(j, k)``, as two different integers.
        wires: The wires that hold the state, the most significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.EdgeEvolution(np.pi / 2, (0, 7), wires=range(3))
        >>> print(abs(qp.matrix(op)[7, 0]).round(6))
        1.0
    """

    short_name = "Edge"
    ndim_params = (0,)

    def __init__(
        self, time: Tensor, edge: Sequence[int], wires: WiresLike, *, work_wires: WiresLike = None
    ):
        size = count_wires(wires, work_wires, at_least=1)
        if np.shape(edge) != (2,):
            raise ValueError(f"edge must be a pair of basis states, got {edge!r:.60}")
        name = f"each end of edge, on {size} wires,"
        ends = tuple(integer(name, end, 0, 2**size - 1) for end in edge)
        if ends[0] == ends[1]:
            raise ValueError(f"edge must join two different basis states, got {ends}")
        time = angle_array("time", time, ())
        super().__init__(time, wires=wires, work_wires=work_wires, edge=ends)

    def _circuits(self) -> list[Circuit]:
        left, right = self.hyperparameters["edge"]
        return [Circuit.of(edges.edge(left, right, parameter(0), len(self.system_wires)))]
