"""What all read-outs have in common."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, integer
from pl_nand.graphs.graph import node_states
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import Template, rebuilt

Oracle: TypeAlias = Callable[..., Any]

MAX_WIRES = 24
QUERIES_PER_EVOLUTION = 2
"""An oracle evolution is worth two calls of the bit oracle, as in the paper."""


@dataclass(frozen=True)
class ReadOut:
    """A circuit on the wires ``0, 1, ...``, and how to read the formula's value from it.

    Attributes:
        operations: The circuit.
        measured: The wires to measure.
        reads_one: For each outcome on those wires, whether it says that the formula is true.
        possible: For each outcome, whether a circuit without noise could give it.
        queries: The calls of the bit oracle.
        guarantee: The least chance of the right value, where that is known.
    """

    operations: Sequence[Operator]
    measured: Sequence[int]
    reads_one: Array
    possible: Array
    queries: int
    guarantee: float | None = None


def check_num_wires(count: int) -> None:
    if count > MAX_WIRES:
        raise ValueError(f"these sizes need {count} wires, and the limit is {MAX_WIRES}")


def querying(oracle: Oracle | None, work_wires: Any) -> dict[str, Any]:
    """Return a walk's keywords for a user's oracle, if any, which needs a wire for its answer."""
    answer = [] if oracle is None else [("work", "answer")]
    return {"oracle": oracle, "work_wires": [*answer, *([] if work_wires is None else work_wires)]}


def zero_phase_test(preparation: Sequence[Operator], step: Template, num_steps: int) -> ReadOut:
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


def tail_length(runway: int | None, depth: int) -> int:
    # The default is long enough that the start state outweighs the tree's share of its mode.
    length = chosen_size("runway", runway, default=16 << (depth + 1) // 2, minimum=2)
    if length % 2:
        raise ValueError(f"runway must be even for this method, got {length}")
    return length


def chosen_size(name: str, value: int | None, *, default: int, minimum: int) -> int:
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
