"""The exact walk on a line."""

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor
from pl_nand.lines.fourier import MAX_FOURIER_QUBITS, laplacian_ansatz, mirror_ansatz
from pl_nand.lines.graph import Line
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires, split_wires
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
