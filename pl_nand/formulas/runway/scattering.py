"""Scattering, after Farhi, Goldstone and Gutmann: a true formula lets a packet pass."""

import math
from typing import Any

import numpy as np

from pl_nand.arguments import positive
from pl_nand.formulas.readout import (
    QUERIES_PER_EVOLUTION,
    Oracle,
    ReadOut,
    chosen_size,
    querying,
)
from pl_nand.formulas.runway.graph import NandGraph, runway_range
from pl_nand.formulas.runway.nand_walk import NandWalk
from pl_nand.formulas.runway.wave_packet import WavePacket
from pl_nand.graphs.graph import node_states

MAX_DEPTH = 10


def scattering(
    bits: tuple[int, ...],
    work_wires: Any,
    oracle: Oracle | None,
    *,
    runway: int | None = None,
    packet: int | None = None,
    num_steps: int | None = None,
    step: float = 0.6,
) -> ReadOut:
    # Only energies below about 1 / sqrt(leaves) see the formula, so the packet must be that sharp.
    length = chosen_size("packet", packet, default=math.ceil(20 * len(bits) ** 0.5), minimum=1)
    runway = chosen_size("runway", runway, default=4 << (length - 1).bit_length(), minimum=3)
    if packet is None:
        length = max(1, min(length, runway // 4))
    graph = NandGraph(bits, runway)
    if not positive("step", step) < np.pi:
        raise ValueError(f"step must be below π, got {step}")
    to_pass = math.ceil(length / (2 * math.sin(step))) + graph.depth // 2
    num_steps = chosen_size("num_steps", num_steps, default=to_pass, minimum=1)

    wires = range(graph.num_wires)
    passed = graph.basis_states[: graph.runway][np.array(runway_range(graph)) > 0]
    reads_one = np.isin(np.arange(2**graph.num_wires), passed)
    operations = [
        WavePacket(length, graph, wires, work_wires=work_wires),
        NandWalk(
            np.full((1, 6), step), graph, wires, repeats=num_steps, **querying(oracle, work_wires)
        ),
    ]
    return ReadOut(
        operations, wires, reads_one, node_states(graph), QUERIES_PER_EVOLUTION * num_steps
    )
