"""What all read-outs have in common."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, integer
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import Template, rebuilt

QUERIES_PER_EVOLUTION = 2
"""An oracle evolution is worth two calls of the bit oracle, as in the paper."""


@dataclass(frozen=True)
class ReadOut:
    """A circuit on the wires ``0, 1, ...``, and how to read the formula's value from it.

    Attributes:
        operations: The circuit.
        measured: The wires to measure.
        reads_one: For each outcome on those wires, whether it says that the formula is true.
        num_evolutions: The oracle evolutions in the circuit.
    """

    operations: Sequence[Operator]
    measured: Sequence[int]
    reads_one: Array
    num_evolutions: int


def zero_phase_test(
    preparation: Sequence[Operator], step: Template, num_steps: int, work_wires: Any
) -> ReadOut:
    """Return phase estimation on ``step`` that reads 0 for a phase of zero, and 1 otherwise.

    Telling zero from all other phases needs no Fourier transform, only Hadamards.
    """
    if integer("num_steps", num_steps, 2, 2**20).bit_count() != 1:
        raise ValueError(f"num_steps must be a power of two for this method, got {num_steps}")
    first = len(step.system_wires)
    counter = range(first, first + int(num_steps).bit_length() - 1)
    hadamards = [qp.Hadamard(wire) for wire in counter]
    powers = [
        qp.ctrl(rebuilt(step, repeats=2**k, work_wires=work_wires), control=wire)
        for k, wire in enumerate(counter)
    ]
    operations = [*preparation, *hadamards, *powers, *hadamards]
    return ReadOut(operations, counter, np.arange(num_steps) > 0, int(num_steps) - 1)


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
