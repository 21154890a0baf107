"""Phase estimation, after Childs, Reichardt, Špalek and Zhang.

A false formula has a state of zero energy that overlaps the standing wave on the tail.
"""

from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import positive
from pl_nand.formulas.readout import (
    Oracle,
    ReadOut,
    chosen_size,
    querying,
    tail_length,
    zero_phase_test,
)
from pl_nand.formulas.runway.graph import NandGraph
from pl_nand.formulas.runway.nand_walk import NandWalk
from pl_nand.formulas.runway.wave_packet import WavePacket

MAX_DEPTH = 7


def phase_estimation(
    bits: tuple[int, ...],
    work_wires: Any,
    oracle: Oracle | None,
    *,
    runway: int | None = None,
    num_steps: int | None = None,
    step: float = 1.1,
) -> ReadOut:
    runway = tail_length(runway, depth=len(bits).bit_length() - 1)
    num_steps = chosen_size(
        "num_steps", num_steps, default=2 << (runway - 1).bit_length(), minimum=2
    )
    graph, step = NandGraph(bits, runway, shape="tail"), positive("step", step)
    wires = range(graph.num_wires)
    # The wave stands still under the symmetric product formula. Half a step back along the even
    # edges makes it stand still under the plain layer, which is cheaper to repeat.
    half_step = qp.ctrl(qp.RX(step, wires[-1]), control=wires[0], control_values=0)
    preparation = [WavePacket(runway, graph, wires, work_wires=work_wires), half_step]
    layer = NandWalk(np.full((1, 6), step), graph, wires, **querying(oracle, work_wires))
    return zero_phase_test(preparation, layer, num_steps)
