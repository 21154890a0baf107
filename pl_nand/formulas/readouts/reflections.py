"""Reflections, after Ambainis: phase estimation on a step that needs no product formula."""

from typing import Any

from pl_nand.formulas.readouts.readout import ReadOut, chosen_size, tail_length, zero_phase_test
from pl_nand.formulas.runway.graph import NandGraph
from pl_nand.formulas.runway.kernel_reflection import KernelReflection
from pl_nand.formulas.runway.wave_packet import WavePacket

MAX_DEPTH = 8


def reflections(
    bits: tuple[int, ...],
    work_wires: Any,
    *,
    runway: int | None = None,
    num_steps: int | None = None,
) -> ReadOut:
    depth = len(bits).bit_length() - 1
    if depth % 2:
        # The step needs an even depth, and a bit is the NAND of two copies of its negation.
        bits = tuple(1 - bit for bit in bits for _ in range(2))
    runway = tail_length(runway, depth)
    graph = NandGraph(bits, runway, shape="tail")
    wires = range(graph.num_wires)
    half_the_tail = max(2, 1 << (runway // 2 - 1).bit_length())
    num_steps = chosen_size("num_steps", num_steps, default=half_the_tail, minimum=2)
    preparation = [WavePacket(runway, graph, wires, work_wires=work_wires)]
    return zero_phase_test(preparation, KernelReflection(graph, wires), num_steps, work_wires)
