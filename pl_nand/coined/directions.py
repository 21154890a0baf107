"""The layout for lines, loops, hypercubes and their products, in which the coin is a direction.

The coin's state ``2 * axis`` points to the next node along an axis, and ``2 * axis + 1`` to the one
before. On a hypercube, where those are the same, the coin is the axis alone.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pl_nand.coined.layout import Layout
from pl_nand.gates.arithmetic import add_by_phases, fourier_frame, increment
from pl_nand.gates.circuit import (
    Circuit,
    Control,
    Gate,
    cnot,
    conjugate,
    controlled,
    flip,
    inverse,
    remapped,
    spelling,
)
from pl_nand.gates.simulator import Simulator
from pl_nand.gates.states import state_gates
from pl_nand.graphs.cartesian import unravelled
from pl_nand.graphs.graph import Graph
from pl_nand.lines.graph import Chain, Line
from pl_nand.lines.parts import binary_to_gray
from pl_nand.methods.factors.factor_walk import num_borrowed, to_factors
from pl_nand.methods.signal.arcs import Reversal
from pl_nand.networks.description import Description, describe
from pl_nand.networks.product import Product
from pl_nand.solvable.graph import Hypercube

_BACKWARDS = 0
"""The qubit that tells the two directions apart."""


class _Axis(NamedTuple):
    chain: Chain
    scale: float
    qubits: range

    @property
    def is_full_loop(self) -> bool:
        return self.chain.closed and self.chain.num_nodes == 1 << len(self.qubits)

    def at(self, coordinate: int) -> list[Control]:
        return spelling(coordinate << self.qubits.start, self.qubits[::-1])


def directions_of(graph: Graph) -> "Directions | None":
    """Return the layout, if the graph is such a product, with no edge changed and no self-loop."""
    product = describe(graph)
    if product.touched or product.constant or product.gauge is not None:
        return None
    scaled = zip(product.factors, product.scales, strict=True)
    chains = [(own, scale) for factor, scale in scaled for own in _chains(factor)]
    are_whole = all(isinstance(own, Chain) and all(own.cycle) for own, _ in chains)
    return Directions(product, chains) if are_whole else None  # type: ignore[arg-type]


def _chains(graph: Graph) -> list[Graph]:
    if isinstance(graph, Product):
        return [chain for factor in graph.factors for chain in _chains(factor)]
    return [Line(2)] * graph.num_wires if isinstance(graph, Hypercube) else [graph]


class Directions(Layout):
    """Within ``entry``, each axis has its coordinate in binary, on qubits of its own."""

    def __init__(self, product: Description, chains: Sequence[tuple[Chain, float]]):
        self.graph, self._order = product.graph, product.order
        self._places = None if product.order is None else np.argsort(product.order)
        self._sizes = tuple(chain.num_nodes for chain, _ in chains)
        self._is_cube = max(self._sizes) == 2
        count = len(chains) * (1 if self._is_cube else 2)
        self.width, self.fewest_ancillas = max(1, (count - 1).bit_length()), num_borrowed(product)
        top = self.width + self.graph.num_wires + self.fewest_ancillas
        entry, self._axes = remapped(to_factors(product), range(self.width, top)), list[_Axis]()
        for chain, scale in chains:
            qubits, top = range(top - chain.num_wires, top), top - chain.num_wires
            self._axes.append(_Axis(chain, scale, qubits))
            if chain.layout == "gray":
                entry += remapped(inverse(binary_to_gray(len(qubits))), qubits)
        self.entry = tuple(entry)
        is_regular = self._is_cube or all(chain.closed for chain, _ in chains)
        self.degree = count if is_regular or len(chains) == 1 else None
        self.ends = () if is_regular or not self.degree else (self._place([0]), self._place([-1]))

    def arcs_from(self, place: int) -> dict[int, tuple[int, float]]:
        here, arcs = self._coordinates(place), {}
        for number, (axis, own) in enumerate(zip(self._axes, here, strict=True)):
            for is_back, there in enumerate((own + 1, own - 1)):
                if axis.chain.closed or 0 <= there < axis.chain.num_nodes:
                    end = self._place([*here[:number], there, *here[number + 1 :]])
                    weight = axis.chain.weight((own - is_back) % axis.chain.num_nodes).real
                    arcs[number if self._is_cube else 2 * number + is_back] = (
                        end,
                        axis.scale * weight,
                    )
        return arcs

    def at(self, place: int) -> list[Control]:
        each = zip(self._axes, self._coordinates(place), strict=True)
        return [control for axis, coordinate in each for control in axis.at(coordinate)]

    def spreads(self) -> Iterator[list[Gate]]:
        if any(len(axis.chain.cycle) > 1 for axis in self._axes):
            yield self.node_by_node()
            return
        # The bulk comes first. Each face, edge and corner then mends what those before it left.
        sides = [
            [None] if own.chain.closed or self._is_cube else [None, 0, -1] for own in self._axes
        ]
        done: list[tuple[list[Control], list[Gate]]] = []
        for ends in sorted(itertools.product(*sides), key=lambda own: -own.count(None)):
            fixed = [(a, k) for a, k in zip(self._axes, ends, strict=True) if k is not None]
            where = [control for axis, k in fixed for control in axis.at(k % axis.chain.num_nodes)]
            earlier = [gate for own, gates in done if set(own) <= set(where) for gate in gates]
            wanted = self.amplitudes(self._place([1 if k is None else k for k in ends]))
            done.append((where, self._emptying(earlier) + state_gates(wanted, self.width)))
        yield [gate for where, gates in done for gate in controlled(gates, where)]

    def shifts(self, *, is_moving: bool, sees_nodes: bool, num_work: int) -> Iterator[Reversal]:
        axes = [(axis, self._along(number)) for number, axis in enumerate(self._axes)]
        if self._is_cube:
            gates = [gate for axis, along in axes for gate in flip(axis.qubits[0], along)]
            yield Reversal(gates, [], self.fewest_ancillas)
            return
        # The moving shift turns the direction back, except where a line ends.
        back = inverse(flip(_BACKWARDS, [])) if is_moving else []
        for axis, along in axes:
            for end in (0, axis.chain.num_nodes - 1) * (is_moving and not axis.chain.closed):
                back += flip(_BACKWARDS, [*along, *axis.at(end)])
        wraps = [gate for axis, along in axes for gate in _wrapping(axis, along)]
        frame = [gate for axis, _ in axes for gate in fourier_frame(axis.qubits)]
        by_phases = [gate for axis, along in axes for gate in _by_phases(axis.qubits, along)]
        by_carries = [gate for axis, along in axes for gate in _by_carries(axis.qubits, along)]
        ways = [(by_carries, []), (conjugate(frame, by_phases), list[Gate]())]
        if not sees_nodes and all(axis.is_full_loop for axis, _ in axes):
            ways.append((by_phases, frame))
        for moves, entry in ways:
            gates = conjugate(wraps, [*moves, *flip(_BACKWARDS, [])]) + back
            yield Reversal(gates, entry, self.fewest_ancillas)

    def _along(self, number: int) -> list[Control]:
        """Return the controls that hold where the coin points along one axis."""
        low = 0 if self._is_cube else 1
        return spelling(number << low, range(low, self.width)[::-1]) * (len(self._axes) > 1)

    def _emptying(self, gates: Sequence[Gate]) -> list[Gate]:
        """Return few gates that take the coin back to 0, from where these gates leave it."""
        simulator = Simulator(Circuit.of(gates), np.zeros(0), self.width)
        state = simulator.apply(np.eye(2**self.width, 1))[:, 0].real
        (occupied,) = np.nonzero(np.abs(state) > 1e-14)
        return inverse(state_gates({k: state[k] for k in occupied.tolist()}, self.width))

    def _coordinates(self, place: int) -> Sequence[int]:
        return unravelled(place if self._order is None else int(self._order[place]), self._sizes)

    def _place(self, coordinates: Sequence[int]) -> int:
        place = 0
        for coordinate, size in zip(coordinates, self._sizes, strict=True):
            place = place * size + coordinate % size
        return place if self._places is None else int(self._places[place])


def _by_carries(qubits: Sequence[int], along: list[Control]) -> list[Gate]:
    """Add 1 or take it off. Taking it off is adding it to the complement."""
    return conjugate([cnot(_BACKWARDS, qubit) for qubit in qubits[:-1]], increment(qubits, along))


def _by_phases(qubits: Sequence[int], along: list[Control]) -> list[Gate]:
    return add_by_phases(1, qubits, along) + add_by_phases(-2, qubits, [*along, (_BACKWARDS, 1)])


def _wrapping(axis: _Axis, along: list[Control]) -> list[Gate]:
    """Move the arc back from a loop's first node to the unused state after its last."""
    if not axis.chain.closed or axis.is_full_loop:
        return []
    *others, pivot = (qubit for qubit, bit in axis.at(axis.chain.num_nodes) if bit)
    rest = [control for control in axis.at(0) if control[0] != pivot]
    exchange = flip(pivot, [*along, (_BACKWARDS, 1), *rest])
    return conjugate([cnot(pivot, qubit) for qubit in others], exchange)
