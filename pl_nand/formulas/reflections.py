"""Reflections, after Ambainis: phase estimation on a step that needs no product formula."""

from typing import Any

from pl_nand.formulas.readout import ReadOut, default_tail, even_tail, zero_phase_test
from pl_nand.graphs.nand import NandGraph
from pl_nand.templates.kernel_reflection import KernelReflection
from pl_nand.templates.wave_packet import WavePacket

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
    runway = default_tail(depth) if runway is None else even_tail(runway)
    graph = NandGraph(bits, runway, shape="tail")
    wires = range(graph.num_wires)
    if num_steps is None:
        num_steps = max(2, 1 << (runway // 2 - 1).bit_length())
    preparation = [WavePacket(runway, graph, wires, work_wires=work_wires)]
    return zero_phase_test(preparation, KernelReflection(graph, wires), num_steps, work_wires)
