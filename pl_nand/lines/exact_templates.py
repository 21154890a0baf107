"""The exact walks on a line, on a loop and along one edge, as templates."""

from collections.abc import Sequence

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor, integer
from pl_nand.gates import gadgets
from pl_nand.gates.circuit import Circuit, parameter
from pl_nand.lines.fourier import (
    MAX_FOURIER_QUBITS,
    fourier_ansatz,
    laplacian_ansatz,
    mirror_ansatz,
)
from pl_nand.lines.graph import Line, Loop
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires, split_wires
from pl_nand.templates.template import Template
from pl_nand.templates.walk_template import WalkTemplate


class ExactLine(WalkTemplate):
    """The exact walk ``exp(i * time * A)`` on a line of ``2**n - 1`` nodes.

    The line's states are the antisymmetric states of a loop of ``2**(n+1)`` nodes, so this is
    `LoopEvolution` with one work wire as a further bit. It takes about ``2n**2 + 18n + 2**n`` CNOTs
    for any time. The one basis state that encodes no node must have no amplitude, or that work wire
    does not return to ``|0>``.

    Args:
        time: The time to evolve for.
        wires: From 2 to 19 wires, the most significant bit first.
        layout: ``"gray"`` or ``"binary"``, as in `Line`.
        laplacian: Whether to walk on ``Line(2**n).laplacian()`` instead, whose states are the
            symmetric ones.
        work_wires: At least one wire in ``|0>``. More save CNOTs.

    Example:
        >>> op = nand.ExactLine(100.0, wires=range(7), work_wires=range(7, 14))
        >>> op.graph, nand.count_cnots(op)
        (Line(127, layout='gray'), 338)
    """

    short_name = "Exact"
    ndim_params = (0,)

    def __init__(
        self,
        time: Tensor,
        wires: WiresLike,
        *,
        layout: str = "gray",
        laplacian: bool = False,
        work_wires: WiresLike = None,
    ):
        size = count_wires(wires, work_wires, at_least=2, at_most=MAX_FOURIER_QUBITS - 1)
        if not split_wires(wires, work_wires)[1]:
            raise ValueError("work_wires must hold at least 1 wire for ExactLine, got none")
        line = Line(2**size - (not laplacian), layout=layout)
        self._formula = laplacian_ansatz(line) if laplacian else mirror_ansatz(line)
        self.graph = self._formula.graph
        time = angle_array("time", time, ())
        super().__init__(
            time, wires=wires, work_wires=work_wires, layout=layout, laplacian=bool(laplacian)
        )

    def _ansatz(self) -> Ansatz:
        return self._formula


class LoopEvolution(WalkTemplate):
    """The exact walk ``exp(i * time * A)`` on a loop of ``2**n`` nodes.

    Two Fourier transforms surround one uniformly controlled ``RZ``. That takes
    ``2n(n-1) + 2**(n-1)`` CNOTs for any time. On a long loop and for a short time, `evolve` finds
    cheaper circuits.

    Args:
        time: The time to evolve for.
        wires: From 2 to 20 wires, the most significant bit first.
        layout: ``"binary"`` or ``"gray"``, as in `Loop`.
        work_wires: Accepted as for any template, but this one does not use them.

    Example:
        >>> nand.count_cnots(nand.LoopEvolution(100.0, wires=range(7)))
        148
    """

    short_name = "Loop"
    ndim_params = (0,)
    graph: Loop

    def __init__(
        self,
        time: Tensor,
        wires: WiresLike,
        *,
        layout: str = "binary",
        work_wires: WiresLike = None,
    ):
        size = count_wires(wires, work_wires, at_least=2, at_most=MAX_FOURIER_QUBITS)
        self.graph = Loop(2**size, layout=layout)
        super().__init__(
            angle_array("time", time, ()), wires=wires, work_wires=work_wires, layout=layout
        )

    def _ansatz(self) -> Ansatz:
        return fourier_ansatz(self.graph)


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
        return [Circuit.of(gadgets.edge(left, right, parameter(0), len(self.system_wires)))]
