"""The coins: what a user may give, and their gates."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pennylane as qp
from scipy.linalg import block_diag, dft

from pl_nand.arguments import Tensor, choice
from pl_nand.coined.layout import Layout
from pl_nand.gates.circuit import (
    Gate,
    conjugate,
    controlled,
    inverse,
    parameter,
    phase,
    rotation,
    spelling,
)
from pl_nand.gates.unitary import unitary_gates
from pl_nand.limits import TooLarge
from pl_nand.templates.inputs import angle_array
from pl_nand.templates.tensors import is_variable, readable

Coin: TypeAlias = str | tuple[tuple[complex, ...], ...]
"""A name, or the rows of a unitary."""

NAMED_COINS = ("grover", "hadamard", "fourier")
SAME_ANGLES, NEW_ANGLES = "three angles", "three angles a step"

_MAX_DEGREE = 256
"""A unitary of this size takes 50,000 CNOTs."""

_ROUNDING = 1e-6


def read_coin(given: Any, layout: Layout, steps: int) -> tuple[Coin, tuple[Tensor, ...]]:
    """Return a user's coin as a template's keyword and its angles."""
    if isinstance(given, str):
        return choice("coin", given, NAMED_COINS), ()
    given = given.matrix() if isinstance(given, qp.operation.Operator) else given
    try:
        shape = tuple(qp.math.shape(given))
    except ValueError:
        shape = ()
    if shape[-1:] == (3,) and (layout.degree == 2 or len(shape) == 1):
        if len(shape) == 1:
            return SAME_ANGLES, (angle_array("coin", given, (3,)),)
        return NEW_ANGLES, (angle_array("coin", given, (steps, 3), f" for {steps} steps"),)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"coin must be one of {NAMED_COINS}, a square matrix, or on a line or a loop angles of "
            f"shape (3,) or ({steps}, 3), got {f'shape {shape}' if shape else repr(given)[:60]}"
            "; the coin's first state goes to prepare"
        )
    if is_variable(given):
        raise TypeError("a coin's matrix cannot be trained; on a line or a loop, give three angles")
    return tuple(map(tuple, np.array(readable(given), dtype=complex).tolist())), ()


def check_coin(coin: Coin, layout: Layout) -> None:
    """Refuse a coin that does not fit the graph, or that is not unitary."""
    if coin == "grover":
        return
    graph, degree = layout.graph, layout.degree
    if degree is None:
        raise ValueError(
            f"the nodes of {graph!r} differ in their degree, so no one coin has the right size for "
            "all; use coin='grover'"
        )
    if coin in (SAME_ANGLES, NEW_ANGLES) and degree != 2:
        raise ValueError(f"three angles make a coin of size 2, but {graph!r} has degree {degree}")
    if coin == "hadamard" and degree & degree - 1:
        raise ValueError(
            f"the size of a Hadamard coin is a power of two, but {graph!r} has degree {degree}; "
            "use coin='fourier'"
        )
    if degree > _MAX_DEGREE and coin != "hadamard":
        raise TooLarge(graph, f"needs a coin of size {degree}, and the limit is {_MAX_DEGREE}")
    if isinstance(coin, str):
        choice("coin", coin, (*NAMED_COINS, SAME_ANGLES, NEW_ANGLES))
        return
    matrix = np.array(coin)
    if matrix.shape != (degree, degree):
        raise ValueError(
            f"coin must have the size {degree}, the degree of {graph!r}, got shape {matrix.shape}"
        )
    if not (miss := np.abs(matrix.conj().T @ matrix - np.eye(degree)).max()) <= _ROUNDING:
        raise ValueError(f"coin must be unitary, but C†C differs from the identity by {miss:.2g}")


def coin_gates(coin: Coin, layout: Layout, marked: Sequence[int]) -> Iterator[list[Gate]]:
    """Yield ways to toss the coin, which is -1 on the marked nodes."""
    zero = spelling(0, range(layout.width)[::-1])
    if coin == "grover":
        reflection = [*phase(np.pi, []), *phase(np.pi, zero)]
        reflection += [gate for place in marked for gate in phase(np.pi, layout.at(place) + zero)]
        for spread in layout.spreads():
            yield conjugate(inverse(spread), reflection)
        return
    toss = _on_every_node(coin, layout)
    # A line's end has one arc, which any coin leaves as it is.
    undone = [
        controlled(inverse(toss), layout.at(place)) for place in sorted({*layout.ends, *marked})
    ]
    signs = [phase(np.pi, layout.at(place)) for place in marked]
    yield [gate for gates in (toss, *undone, *signs) for gate in gates]


def _on_every_node(coin: Coin, layout: Layout) -> list[Gate]:
    qubits, degree = range(layout.width), layout.degree or 1
    if coin in (SAME_ANGLES, NEW_ANGLES):
        return [rotation(axis, 0, parameter(k, -0.5)) for k, axis in enumerate("ZYZ")]
    if coin == "hadamard":
        qubits = qubits[: degree.bit_length() - 1]
        tilts = [rotation("Y", qubit, -math.pi / 4) for qubit in qubits]
        return conjugate(tilts, [rotation("P", qubit, math.pi) for qubit in qubits])
    # What rounding leaves of a matrix is taken to the nearest unitary.
    left, _, right = np.linalg.svd(dft(degree, "sqrtn") if coin == "fourier" else np.array(coin))
    return unitary_gates(block_diag(left @ right, np.eye(2 ** len(qubits) - degree)), qubits)
