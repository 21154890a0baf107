"""Reflections, after Ambainis: phase estimation on a step that needs no product formula."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import pennylane as qp

from pl_nand.formulas.readout import (
    Oracle,
    ReadOut,
    chosen_size,
    querying,
    tail_length,
    zero_phase_test,
)
from pl_nand.formulas.runway.graph import NandGraph
from pl_nand.formulas.runway.kernel_reflection import KernelReflection
from pl_nand.formulas.runway.wave_packet import WavePacket

MAX_DEPTH = 8


def reflections(
    bits: tuple[int, ...],
    work_wires: Any,
    oracle: Oracle | None,
    *,
    runway: int | None = None,
    num_steps: int | None = None,
) -> ReadOut:
    depth = len(bits).bit_length() - 1
    if depth % 2:
        # The step needs an even depth, and a bit is the NAND of two copies of its negation.
        bits = tuple(1 - bit for bit in bits for _ in range(2))
        oracle = None if oracle is None else partial(_doubled, oracle)
    runway = tail_length(runway, depth)
    graph = NandGraph(bits, runway, shape="tail")
    wires = range(graph.num_wires)
    half_the_tail = max(2, 1 << (runway // 2 - 1).bit_length())
    num_steps = chosen_size("num_steps", num_steps, default=half_the_tail, minimum=2)
    preparation = [WavePacket(runway, graph, wires, work_wires=work_wires)]
    step = KernelReflection(graph, wires, **querying(oracle, work_wires))
    return zero_phase_test(preparation, step, num_steps)


def _doubled(oracle: Oracle, wires: Sequence[Hashable]) -> None:
    oracle(wires[:-1])
    qp.PauliX([wires[0]])
