"""Scattering, after Farhi, Goldstone and Gutmann: a true formula lets a packet pass."""

import math
from typing import Any

import numpy as np

from pl_nand.arguments import integer, positive
from pl_nand.formulas.readout import ReadOut
from pl_nand.graphs.nand import NandGraph, runway_range
from pl_nand.templates.nand_walk import NandWalk
from pl_nand.templates.wave_packet import WavePacket

MAX_DEPTH = 10


def scattering(
    bits: tuple[int, ...],
    work_wires: Any,
    *,
    runway: int | None = None,
    packet: int | None = None,
    num_steps: int | None = None,
    step: float = 0.6,
) -> ReadOut:
    # Only energies below about 1 / sqrt(leaves) see the formula, so the packet must be that sharp.
    length = math.ceil(20 * math.sqrt(len(bits)))
    if packet is not None:
        length = integer("packet", packet, 1)
    elif runway is not None:
        length = max(1, integer("runway", runway, 3) // 4)
    graph = NandGraph(bits, 4 << (length - 1).bit_length() if runway is None else runway)
    if not positive("step", step) < np.pi:
        raise ValueError(f"step must be below π, got {step}")
    if num_steps is None:
        num_steps = math.ceil(length / (2 * math.sin(step))) + graph.depth // 2
    num_steps = integer("num_steps", num_steps, 1)

    wires = range(graph.num_wires)
    passed = graph.basis_states[: graph.runway][np.array(runway_range(graph)) > 0]
    reads_one = np.isin(np.arange(2**graph.num_wires), passed)
    operations = [
        WavePacket(length, graph, wires, work_wires=work_wires),
        NandWalk(np.full((1, 6), step), graph, wires, repeats=num_steps, work_wires=work_wires),
    ]
    return ReadOut(operations, wires, reads_one, num_steps)
