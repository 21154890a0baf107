"""The exact walk on a loop."""

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor
from pl_nand.lines.fourier import MAX_FOURIER_QUBITS, fourier_ansatz
from pl_nand.lines.graph import Loop
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires
from pl_nand.templates.walk_template import WalkTemplate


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
