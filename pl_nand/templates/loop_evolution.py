"""The exact walk on a loop."""

import numpy as np

from pl_nand.arguments import Tensor
from pl_nand.gates.circuit import Circuit, step
from pl_nand.gates.fourier import MAX_FOURIER_QUBITS, fourier_frame, loop_phases
from pl_nand.graphs.line import Loop
from pl_nand.templates.blocks import Blocks, Generator
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires
from pl_nand.templates.template import Template


class LoopEvolution(Template):
    """The exact walk ``exp(i * time * A)`` on a loop of ``2**n`` nodes in binary layout.

    Two Fourier transforms surround one multiplexed ``RZ``: ``2n(n-1) + 2**(n-1)`` CNOTs for any
    time. On a long loop and for a short time, `evolve` finds cheaper circuits.

    Args:
        time: The time to evolve for.
        wires: From 2 to 20 wires, the top bit first.
        work_wires: Accepted, and not needed.

    Example:
        >>> nand.count_cnots(nand.LoopEvolution(100.0, wires=range(7)))
        148
    """

    short_name = "Loop"
    ndim_params = (0,)

    def __init__(self, time: Tensor, wires: WiresLike, *, work_wires: WiresLike = None):
        size = count_wires(wires, work_wires, at_least=2, at_most=MAX_FOURIER_QUBITS)
        self.graph = Loop(2**size)
        super().__init__(angle_array("time", time, ()), wires=wires, work_wires=work_wires)

    def _circuits(self) -> list[Circuit]:
        size = self.graph.num_wires
        return [Circuit([loop_phases(size, step(0))], fourier_frame(size))]

    def _blocks(self) -> list[Blocks]:
        size = self.graph.num_nodes
        frequencies = 2 * np.pi * np.arange(size)[:, None, None] / size
        energies = 2 * np.cos(frequencies)

        def plane_waves() -> Tensor:
            return np.exp(1j * frequencies * np.arange(size)) / np.sqrt(size)

        return [Blocks(energies, [(Generator.of(energies), 0)], embedding=plane_waves)]
