"""Phase estimation, after Childs, Reichardt, Špalek and Zhang.

A false formula has a state of zero energy that overlaps the standing wave on the tail.
"""

from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import positive
from pl_nand.formulas.readout import ReadOut, default_tail, even_tail, zero_phase_test
from pl_nand.graphs.nand import NandGraph
from pl_nand.templates.nand_walk import NandWalk
from pl_nand.templates.wave_packet import WavePacket

MAX_DEPTH = 7


def phase_estimation(
    bits: tuple[int, ...],
    work_wires: Any,
    *,
    runway: int | None = None,
    num_steps: int | None = None,
    step: float = 1.1,
) -> ReadOut:
    depth = len(bits).bit_length() - 1
    runway = default_tail(depth) if runway is None else even_tail(runway)
    graph, step = NandGraph(bits, runway, shape="tail"), positive("step", step)
    wires = range(graph.num_wires)
    # The wave stands still under the symmetric product formula. Half a step back along the even
    # edges makes it stand still under the plain layer, which is cheaper to repeat.
    half_step = qp.ctrl(qp.RX(step, wires[-1]), control=wires[0], control_values=0)
    preparation = [WavePacket(runway, graph, wires, work_wires=work_wires), half_step]
    layer = NandWalk(np.full((1, 6), step), graph, wires)
    return zero_phase_test(
        preparation, layer, 2 * runway if num_steps is None else num_steps, work_wires
    )
