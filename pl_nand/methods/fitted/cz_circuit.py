"""Circuits of CZs and one-qubit matrices, the form in which fits and synthesis work.

Wire 0 holds the top bit. Unlike angles, matrices have no poles at which a fit would stall.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.simulator import PAULIS
from pl_nand.search.request import Pairs

Pair: TypeAlias = tuple[int, int]

PAULI_VECTOR = np.array([PAULIS[axis] for axis in "XYZ"])
CZ_SIGNS = np.array([1, 1, 1, -1])


class Local(NamedTuple):
    """Any gate on one wire."""

    wire: int
    matrix: Array


@dataclass(frozen=True, eq=False)
class CZCircuit:
    """A gate on each wire, and then CZs that are each followed by a gate on both their wires.

    Attributes:
        pairs: The wires of each CZ.
        first: Shape ``(wires, 2, 2)``. These gates hold the global phase too.
        after: Shape ``(len(pairs), 2, 2, 2)``.
    """

    pairs: Pairs
    first: Array
    after: Array

    @classmethod
    def of(cls, num_wires: int, gates: Iterable[Local | Pair]) -> "CZCircuit":
        """Return the circuit of gates in any order, in which a pair of wires stands for a CZ."""
        matrices = [np.eye(2, dtype=complex)] * num_wires
        latest, pairs = list(range(num_wires)), []
        for gate in gates:
            if isinstance(gate, Local):
                matrices[latest[gate.wire]] = gate.matrix @ matrices[latest[gate.wire]]
                continue
            pairs.append(gate)
            for wire in gate:
                latest[wire] = len(matrices)
                matrices.append(np.eye(2, dtype=complex))
        stack = np.array(matrices)
        return cls(tuple(pairs), stack[:num_wires], stack[num_wires:].reshape(-1, 2, 2, 2))

    @classmethod
    def random(cls, num_wires: int, pairs: Pairs, rng: np.random.Generator) -> "CZCircuit":
        stack = exponentials(rng.normal(size=(num_wires + 2 * len(pairs), 3)))
        return cls(pairs, stack[:num_wires], stack[num_wires:].reshape(-1, 2, 2, 2))

    @property
    def num_wires(self) -> int:
        return len(self.first)

    def gates(self, offset: int = 0) -> Iterator[Local | Pair]:
        """Yield the gates in turn, ``offset`` wires further down."""
        yield from (Local(wire + offset, matrix) for wire, matrix in enumerate(self.first))
        for (a, b), (on_a, on_b) in zip(self.pairs, self.after, strict=True):
            yield from ((a + offset, b + offset), Local(a + offset, on_a), Local(b + offset, on_b))

    def inverse(self) -> "CZCircuit":
        backwards = (
            Local(gate.wire, gate.matrix.conj().T) if isinstance(gate, Local) else gate
            for gate in reversed(list(self.gates()))
        )
        return CZCircuit.of(self.num_wires, backwards)

    def blocks(self) -> Array:
        """Return each CZ and the two gates after it as one matrix."""
        return np.asarray(kron(self.after[:, 0], self.after[:, 1]) * CZ_SIGNS)

    def apply(self, states: Array) -> Array:
        """Return the circuit's action on columns."""
        return apply_blocks(self.pairs, self.blocks(), apply_locals(self.first, states))

    def without(self, index: int) -> "CZCircuit":
        """Return the circuit without one CZ and the two gates after it."""
        pairs = self.pairs[:index] + self.pairs[index + 1 :]
        return CZCircuit(pairs, self.first, np.delete(self.after, index, axis=0))


def apply_locals(matrices: Array, states: Array) -> Array:
    """Apply a gate on each wire to columns."""
    for wire, matrix in enumerate(matrices):
        states = apply_local(matrix, wire, states)
    return states


def apply_local(matrix: Array, wire: int, states: Array) -> Array:
    return np.asarray((matrix @ states.reshape(2**wire, 2, -1)).reshape(states.shape))


def apply_blocks(
    pairs: Sequence[Pair], blocks: Array, states: Array, before_each: Array | None = None
) -> Array:
    """Apply two-qubit gates to columns.

    ``before_each`` receives the columns as each gate meets them, with its two wires on top.
    """
    size, last = len(states), None
    for index, (pair, block) in enumerate(zip(pairs, blocks, strict=True)):
        states = states.take(_reordering(last, pair, size), axis=0)
        if before_each is not None:
            before_each[index] = states
        states, last = block.dot(states.reshape(4, -1)).reshape(size, -1), pair
    return states.take(_reordering(last, None, size), axis=0)


def exponentials(vectors: Array) -> Array:
    """Return ``exp(i * (x X + y Y + z Z))`` for each row ``(x, y, z)``."""
    length = np.sqrt((vectors**2).sum(axis=-1, keepdims=True))
    generators = (vectors * np.sinc(length / np.pi)) @ PAULI_VECTOR.reshape(3, 4)
    entries = np.cos(length) * [1, 0, 0, 1] + 1j * generators
    return np.asarray(entries.reshape(*vectors.shape[:-1], 2, 2))


def kron(left: Array, right: Array) -> Array:
    """Return the Kronecker products of two stacks of square matrices."""
    size = left.shape[-1] * right.shape[-1]
    product = left[..., :, None, :, None] * right[..., None, :, None, :]
    return np.asarray(product.reshape(*left.shape[:-2], size, size))


@cache
def _reordering(old: Pair | None, new: Pair | None, size: int) -> Array:
    """Return the rows that take the wires ``old`` from the top, and put the wires ``new`` there."""

    def order(pair: Pair | None) -> Array:
        tensor = np.arange(size).reshape([2] * (size.bit_length() - 1))
        return (tensor if pair is None else np.moveaxis(tensor, pair, (0, 1))).ravel()

    return np.argsort(order(old))[order(new)]
