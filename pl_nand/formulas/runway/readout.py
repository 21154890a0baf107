"""The three ways to read a balanced NAND formula's value from a walk on a runway."""

import math
import warnings
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import integer, positive
from pl_nand.formulas.boolean.assignment import true_variables
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.oracles.bits import Bands
from pl_nand.formulas.readout import Inputs, ReadOut, check_num_wires
from pl_nand.formulas.runway.graph import NandGraph, runway_range
from pl_nand.formulas.runway.templates import KernelReflection, NandWalk, WavePacket
from pl_nand.graphs.graph import node_states
from pl_nand.templates.inputs import WiresLike
from pl_nand.templates.operations import Operator, Oracle
from pl_nand.templates.template import Template, rebuilt

QUERIES_PER_EVOLUTION = 2
"""An oracle evolution is worth two calls of the bit oracle, as in the paper."""


def scattering(
    bits: tuple[int, ...],
    work_wires: WiresLike,
    oracle: Oracle | None,
    *,
    runway: int | None = None,
    packet: int | None = None,
    num_steps: int | None = None,
    step: float = 0.6,
) -> ReadOut:
    """After Farhi, Goldstone and Gutmann: a true formula lets a packet pass."""
    # Only energies below about 1 / sqrt(leaves) see the formula, so the packet must be that sharp.
    length = _chosen_size("packet", packet, default=math.ceil(20 * len(bits) ** 0.5), minimum=1)
    runway = _chosen_size("runway", runway, default=4 << (length - 1).bit_length(), minimum=3)
    if packet is None:
        length = max(1, min(length, runway // 4))
    graph = NandGraph(bits, runway)
    if not positive("step", step) < np.pi:
        raise ValueError(f"step must be below π, got {step}")
    to_pass = math.ceil(length / (2 * math.sin(step))) + graph.depth // 2
    num_steps = _chosen_size("num_steps", num_steps, default=to_pass, minimum=1)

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


def phase_estimation(
    bits: tuple[int, ...],
    work_wires: WiresLike,
    oracle: Oracle | None,
    *,
    runway: int | None = None,
    num_steps: int | None = None,
    step: float = 1.1,
) -> ReadOut:
    """After Childs, Reichardt, Špalek and Zhang.

    A false formula has a state of zero energy that overlaps the standing wave on the tail.
    """
    runway = _tail_length(runway, depth=len(bits).bit_length() - 1)
    num_steps = _chosen_size(
        "num_steps", num_steps, default=2 << (runway - 1).bit_length(), minimum=2
    )
    graph, step = NandGraph(bits, runway, shape="tail"), positive("step", step)
    wires = range(graph.num_wires)
    # The wave stands still under the symmetric product formula. Half a step back along the even
    # edges makes it stand still under the plain layer, which is cheaper to repeat.
    half_step = qp.ctrl(qp.RX(step, wires[-1]), control=wires[0], control_values=0)
    preparation = [WavePacket(runway, graph, wires, work_wires=work_wires), half_step]
    layer = NandWalk(np.full((1, 6), step), graph, wires, **querying(oracle, work_wires))
    return _zero_phase_test(preparation, layer, num_steps)


def reflections(
    bits: tuple[int, ...],
    work_wires: WiresLike,
    oracle: Oracle | None,
    *,
    runway: int | None = None,
    num_steps: int | None = None,
) -> ReadOut:
    """After Ambainis: phase estimation on a step that needs no product formula."""
    depth = len(bits).bit_length() - 1
    if depth % 2:
        # The step needs an even depth, and a bit is the NAND of two copies of its negation.
        bits = tuple(1 - bit for bit in bits for _ in range(2))
        oracle = None if oracle is None else partial(_doubled, oracle)
    runway = _tail_length(runway, depth)
    graph = NandGraph(bits, runway, shape="tail")
    wires = range(graph.num_wires)
    half_the_tail = max(2, 1 << (runway // 2 - 1).bit_length())
    num_steps = _chosen_size("num_steps", num_steps, default=half_the_tail, minimum=2)
    preparation = [WavePacket(runway, graph, wires, work_wires=work_wires)]
    step = KernelReflection(graph, wires, **querying(oracle, work_wires))
    return _zero_phase_test(preparation, step, num_steps)


RUNWAY_METHODS: dict[str, tuple[Callable[..., ReadOut], int]] = {
    "scattering": (scattering, 10),
    "phase_estimation": (phase_estimation, 7),
    "reflections": (reflections, 8),
}
"""Each read-out, and the greatest depth at which it can be simulated."""


def listed_bits(formula: Formula, inputs: Inputs) -> tuple[int, ...]:
    """Return the bits for a `NandGraph`. Beside an oracle they give only its size."""
    ones = Bands() if callable(inputs) else true_variables(formula, inputs)
    return tuple(ones.listed(formula.num_leaves).tolist())


def querying(oracle: Oracle | None, work_wires: WiresLike) -> dict[str, Any]:
    """Return a walk's keywords for a user's oracle, if any, which needs a wire for its answer."""
    answer = [] if oracle is None else [("work", "answer")]
    return {"oracle": oracle, "work_wires": [*answer, *([] if work_wires is None else work_wires)]}


def _zero_phase_test(preparation: Sequence[Operator], step: Template, num_steps: int) -> ReadOut:
    """Return phase estimation on ``step`` that reads 0 for a phase of zero, and 1 otherwise.

    Telling zero from all other phases needs no Fourier transform, only Hadamards.
    """
    if integer("num_steps", num_steps, 2, 2**20).bit_count() != 1:
        raise ValueError(f"num_steps must be a power of two for this method, got {num_steps}")
    first = len(step.system_wires)
    counter = range(first, first + int(num_steps).bit_length() - 1)
    check_num_wires(counter.stop)
    hadamards = [qp.Hadamard(wire) for wire in counter]
    powers = [qp.ctrl(rebuilt(step, repeats=2**k), control=wire) for k, wire in enumerate(counter)]
    operations = [*preparation, *hadamards, *powers, *hadamards]
    reads_one = np.tile(np.arange(num_steps) > 0, 2**first)
    possible = np.repeat(node_states(step.graph), num_steps)
    return ReadOut(
        operations,
        range(counter.stop),
        reads_one,
        possible,
        QUERIES_PER_EVOLUTION * (int(num_steps) - 1),
    )


def _tail_length(runway: int | None, depth: int) -> int:
    # The default is long enough that the start state outweighs the tree's share of its mode.
    length = _chosen_size("runway", runway, default=16 << (depth + 1) // 2, minimum=2)
    if length % 2:
        raise ValueError(f"runway must be even for this method, got {length}")
    return length


def _chosen_size(name: str, value: int | None, *, default: int, minimum: int) -> int:
    """Return the size asked for, or the default. One that is too small can give a wrong value."""
    if value is None:
        return default
    size = integer(name, value, minimum)
    if size < default:
        warnings.warn(
            f"{name}={size} is below the default of {default} for this formula, so the value "
            "may be wrong, however many shots agree on it",
            stacklevel=2,
        )
    return size


def _doubled(oracle: Oracle, wires: Sequence[Hashable]) -> None:
    oracle(wires[:-1])
    qp.PauliX([wires[0]])
