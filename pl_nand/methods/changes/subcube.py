"""Basis states that a few CNOTs bring onto a few qubits."""

from collections.abc import Sequence
from dataclasses import dataclass

from pl_nand.gates.circuit import Gate, cnot


@dataclass(frozen=True)
class Subcube:
    """The basis states that differ from ``origin`` by a XOR of some of ``directions``.

    The lowest bit of each direction is its pivot, which no other direction has. So a state's
    pivots, from the lowest up, number it within the subcube.
    """

    origin: int
    directions: tuple[int, ...] = ()

    @classmethod
    def around(cls, states: Sequence[int], most: int) -> "Subcube":
        """Return the subcube of at most so many directions that holds the earliest states."""
        cube = cls(states[0])
        for state in states:
            if (new := cube._outside(state)) and len(cube.directions) < most:
                others = (own ^ new if own & _lowest(new) else own for own in cube.directions)
                cube = cls(cube.origin, tuple(sorted([*others, new], key=_lowest)))
        return cube

    @property
    def pivots(self) -> list[int]:
        return [_lowest(direction).bit_length() - 1 for direction in self.directions]

    def __contains__(self, state: int) -> bool:
        return not self._outside(state)

    def number(self, state: int) -> int:
        return sum((state >> pivot & 1) << k for k, pivot in enumerate(self.pivots))

    def aligning(self) -> list[Gate]:
        """Return the CNOTs after which the states differ in the pivots alone."""
        return [
            cnot(pivot, qubit)
            for pivot, direction in zip(self.pivots, self.directions, strict=True)
            for qubit in range(pivot + 1, direction.bit_length())
            if direction >> qubit & 1
        ]

    def corner(self) -> int:
        """Return the state numbered 0, which `aligning` leaves alone."""
        return self._outside(0)

    def _outside(self, state: int) -> int:
        rest = state ^ self.origin
        for direction in self.directions:
            rest ^= direction if rest & _lowest(direction) else 0
        return rest


def _lowest(mask: int) -> int:
    return mask & -mask
