"""The pieces into which any graph is split: matchings, and its potential.

A piece is applied *tied*, with one angle that its weights multiply, or *free*, with an angle for
each edge or node.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pl_nand.ansatz.part import Generator
from pl_nand.arguments import Array
from pl_nand.gates.circuit import (
    Angle,
    Control,
    Gate,
    Rotation,
    cnot,
    conjugate,
    parameter,
    phase,
    rotation,
)
from pl_nand.gates.diagonal import constant_angles, diagonal
from pl_nand.gates.program import estimated_cnots
from pl_nand.graphs.graph import edge_matrix

Cube = tuple[tuple[Control, ...], float]
"""A value that is added where some controls hold."""


class Table(NamedTuple):
    """Values that depend on ``selectors`` where ``controls`` hold, and are 0 elsewhere.

    There is one for each setting of the selectors, lowest first, and NaN where any will do.
    """

    values: Array
    selectors: tuple[int, ...]
    controls: tuple[Control, ...] = ()

    def reduced(self, *, with_controls: bool) -> "Table":
        """Drop each selector that makes no difference, or turn it into a control."""
        values, selectors, controls = self.values, list(self.selectors), list(self.controls)
        for qubit in self.selectors:
            low, high = values.reshape(-1, 2, 2 ** selectors.index(qubit)).swapaxes(0, 1)
            idle = [not np.nan_to_num(half).any() for half in (low, high)]
            if ((low == high) | np.isnan(low) | np.isnan(high)).all():
                values = np.fmax(low, high).ravel()
            elif with_controls and any(idle):
                values = (high if idle[0] else low).ravel()
                controls.append((qubit, int(idle[0])))
            else:
                continue
            selectors.remove(qubit)
        return Table(values, tuple(selectors), tuple(controls))

    def cubes(self, *, additive: bool) -> list[Cube]:
        """Return few cubes that give the values. Only ``additive`` values may overlap."""

        @cache
        def cover(setting: int, fixed: int, background: float) -> tuple[Cube, ...]:
            within = self.values[setting :: 1 << fixed]
            found, counts = np.unique(within[~np.isnan(within)], return_counts=True)
            common = float(found[counts.argmax()]) if len(found) else background
            own = [(qubit, setting >> k & 1) for k, qubit in enumerate(self.selectors[:fixed])]
            filled = (((*self.controls, *own), common - background),) * (common != background)
            if len(found) <= 1:
                return filled

            def halves(value: float) -> tuple[Cube, ...]:
                return cover(setting, fixed + 1, value) + cover(
                    setting + (1 << fixed), fixed + 1, value
                )

            if additive and filled and counts.max() > 1:
                return min(halves(background), filled + halves(common), key=len)
            return halves(background)

        return list(cover(0, 0, 0.0))


@dataclass(frozen=True, eq=False)
class Piece(ABC):
    """Some of a graph's edges, or its nodes.

    Attributes:
        states: Every node's basis state.
        weights: What a tied angle is multiplied by.
        places: The places of its edges or nodes in a row that has all edges, then all nodes.
    """

    num_qubits: int
    states: Array
    weights: Array
    places: Array

    @abstractmethod
    def matrix(self) -> sparse.csr_array: ...

    @abstractmethod
    def free_generator(self, offsets: Array) -> Generator: ...

    @abstractmethod
    def gates(self, offsets: tuple[int, ...] | None) -> list[Gate]:
        """Return the exponential for parameter 0 if tied, else for the parameters ``offsets``."""

    @cached_property
    def tied_cnots(self) -> int:
        return estimated_cnots(self.gates(None))

    @cached_property
    def free_cnots(self) -> int:
        return estimated_cnots(self.gates(tuple(range(len(self.weights)))))


@dataclass(frozen=True, eq=False)
class Matching(Piece):
    """Disjoint edges whose ends all differ in the same bits, or else are ``routed`` so.

    Attributes:
        pairs: Each edge's two nodes.
        phases: Each edge's complex weight over its entry of ``weights``.
    """

    pairs: Array
    phases: Array
    routed: bool

    @cached_property
    def times_i(self) -> "Matching":
        """The same edges, each with its phase a quarter turn further."""
        return replace(self, phases=1j * self.phases)

    def matrix(self) -> sparse.csr_array:
        return edge_matrix(
            len(self.states), self.pairs[:, 0], self.pairs[:, 1], self.weights * self.phases
        )

    def free_generator(self, offsets: Array) -> Generator:
        return Generator.of_edges(len(self.states), self.pairs, self.phases, offsets)

    def gates(self, offsets: tuple[int, ...] | None) -> list[Gate]:
        gather, target, ends, signs, blank = self._aligned
        selectors = tuple(qubit for qubit in range(self.num_qubits) if qubit != target)
        rows = _without_bit(ends[:, 0], target)

        def table(values: Array, background: Array = blank) -> Table:
            filled = background.copy()
            filled[rows] = values
            return Table(filled, selectors).reduced(with_controls=True)

        # A free angle stands in the table as its number, counted from 1.
        turns = table(signs * (self.weights if offsets is None else np.add(offsets, 1)))

        def angle(value: float) -> Angle:
            if not value or np.isnan(value):
                return Angle()
            return (
                parameter(0, value)
                if offsets is None
                else parameter(int(abs(value)) - 1, np.sign(value))
            )

        forms = [
            [
                Rotation(
                    "X", target, tuple(map(angle, turns.values)), turns.controls, turns.selectors
                )
            ]
        ]
        cubes = turns.cubes(additive=offsets is None) if _is_sparse(turns) else None
        if cubes is not None:
            forms.append(
                [rotation("X", target, angle(value), controls) for controls, value in cubes]
            )
        core: list[Gate] = list(min(forms, key=estimated_cnots))
        if not np.iscomplexobj(self.phases):
            return conjugate(gather, core)
        twists = table(np.angle(self.phases) * (1 - 2 * (ends[:, 0] >> target & 1)), blank + np.nan)
        twist = Rotation(
            "Z",
            target,
            constant_angles(np.nan_to_num(twists.values)),
            twists.controls,
            twists.selectors,
        )
        return conjugate([*gather, twist], core)

    @cached_property
    def _aligned(self) -> tuple[list[Gate], int, Array, Array, Array]:
        """The gates after which ends differ in one target bit, that bit, the ends, each edge's
        sign, and a table that is 0 wherever there is a node."""
        ends, blank = self.states[self.pairs], np.full(2 ** (self.num_qubits - 1), np.nan)
        if self.routed:
            gates, ends, signs = route(ends, self.num_qubits)
            blank[:] = 0 if 2 * len(ends) < len(self.states) else np.nan
            return gates, 0, ends, signs.prod(axis=1), blank
        difference = int(ends[0, 0] ^ ends[0, 1])
        target = difference.bit_length() - 1
        spread = [qubit for qubit in range(target) if difference >> qubit & 1]
        folded = self.states ^ (self.states >> target & 1) * (difference ^ (1 << target))
        blank[_without_bit(folded, target)] = 0
        gates = [cnot(target, qubit) for qubit in spread]
        return gates, target, folded[self.pairs], np.ones(len(ends)), blank


@dataclass(frozen=True, eq=False)
class Potential(Piece):
    """A phase on every node."""

    def matrix(self) -> sparse.csr_array:
        return sparse.diags_array(self.weights).tocsr()

    def free_generator(self, offsets: Array) -> Generator:
        size = len(self.states)
        return Generator(np.eye(size)[None], np.ones((1, size)), offsets)

    def gates(self, offsets: tuple[int, ...] | None) -> list[Gate]:
        qubits = tuple(range(self.num_qubits))
        if offsets is not None:
            factors = np.zeros((2**self.num_qubits, len(offsets)))
            factors[self.states] = np.eye(len(offsets))
            return diagonal(factors, qubits, first_index=offsets[0])
        values = np.full(2**self.num_qubits, np.nan)
        values[self.states] = self.weights
        table = Table(values, qubits).reduced(with_controls=False)
        forms = []
        if table.selectors:
            forms.append(diagonal(np.nan_to_num(table.values)[:, None], table.selectors, 0))
        if _is_sparse(table):
            cubes = table.cubes(additive=True)
            forms.append([g for on, value in cubes for g in phase(parameter(0, -value / 2), on)])
        return min(forms, key=estimated_cnots)


def _is_sparse(table: Table) -> bool:
    """Whether few enough values differ for going through them to beat a multiplexor."""
    return len(np.unique(table.values)) <= 2 + len(table.values) // 4


def _without_bit(states: Array, bit: int) -> Array:
    return np.asarray(states >> (bit + 1) << bit | states & ((1 << bit) - 1))


def routing_cnots(num_qubits: int) -> int:
    """Return the CNOTs of the way there and back."""
    return num_qubits << num_qubits


def route(ends: Array, num_qubits: int) -> tuple[list[Gate], Array, Array]:
    """Return gates after which each pair of ``ends`` differs in bit 0 alone.

    Also return where each end has gone, and the sign that it has picked up. One stage of switches
    for each bit first sets partners apart in bit 0, and then makes them agree in the others.
    """
    size = 2**num_qubits
    others = np.setdiff1d(range(size), ends).reshape(-1, 2)
    places, signs, gates = np.concatenate([ends, others]), np.ones((size // 2, 2)), list[Gate]()
    for bit in range(num_qubits):
        partners = np.empty(size, dtype=int)
        partners[places] = places[:, ::-1]
        moves = _wanted_bits(partners.tolist(), bit) != np.arange(size) >> bit & 1
        switches = moves.reshape(-1, 2, 1 << bit)[:, 0].ravel()
        selectors = tuple(qubit for qubit in range(num_qubits) if qubit != bit)
        gates.append(Rotation("Y", bit, constant_angles(np.pi * switches), (), selectors))
        # A half turn about Y takes |0> to |1>, and |1> to -|0>.
        signs[moves[places] & (places >> bit & 1 == 1)] *= -1
        places = places ^ (moves[places] << bit)
    return gates, places[: len(ends)], signs[: len(ends)]


def _wanted_bits(partners: list[int], bit: int) -> Array:
    """Colour the cycles in which partners and the two inputs of a switch alternate."""
    wanted = [-1] * len(partners)
    for state in range(len(partners)):
        colour = state >> bit & 1
        while wanted[state] < 0:
            partner = partners[state]
            wanted[state], wanted[partner] = colour, colour ^ (bit == 0)
            state, colour = partner ^ (1 << bit), 1 - wanted[partner]
    return np.array(wanted)
