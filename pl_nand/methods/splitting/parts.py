"""A graph's pieces as the parts of a product formula, and the numbering in which they act."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from pl_nand.ansatz.part import Frame, Part, Step
from pl_nand.ansatz.space import Generator, Space
from pl_nand.gates.circuit import Angle, Gate, remapped, substituted
from pl_nand.graphs.cartesian import joined_states
from pl_nand.graphs.graph import ChangedGraph
from pl_nand.methods.factors.factor_walk import from_numbers
from pl_nand.methods.splitting.pieces import Piece
from pl_nand.networks.network import Network
from pl_nand.networks.product import Product
from pl_nand.search.kinds import Relabelling, relabelling
from pl_nand.solvable.exact_walk import exact_gates
from pl_nand.solvable.graph import Solvable


class SplitFrame(Frame):
    """The numbering in which the graph's kind says that its edges are cheapest."""

    def entry(self) -> list[Gate]:
        return list(relabelling(self.graph).gates)

    def gates(self, steps: Sequence[Step]) -> list[Gate]:
        return remapped(super().gates(steps), relabelling(self.graph).qubits)


@dataclass(frozen=True)
class Tied(Part):
    """Pieces that commute, with one angle for all."""

    pieces: tuple[Piece, ...]

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        return substituted(self._gates, angle)

    def generator(self, space: Space) -> Generator:
        return Generator.of(sum(piece.matrix() for piece in self.pieces))

    @cached_property
    def _gates(self) -> list[Gate]:
        return [gate for piece in self.pieces for gate in _gates(piece, None)]


@dataclass(frozen=True)
class Free(Part):
    """One piece, with the angle of each edge or node at an offset from the step's index."""

    piece: Piece
    offsets: tuple[int, ...]

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        return substituted(_gates(self.piece, self.offsets), angle)

    def generator(self, space: Space) -> Generator:
        return self.piece.free_generator(np.array(self.offsets))


@dataclass(frozen=True)
class AllEdges(Part):
    """A graph's edges at once, where they are those of a solvable graph times ``scale``."""

    kind: Solvable
    scale: float

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        return exact_gates(self.kind, angle * self.scale)

    def generator(self, space: Space) -> Generator:
        return Generator.of(self.scale * self.kind.adjacency())


@relabelling.register
def _of_the_base(graph: ChangedGraph) -> Relabelling:
    return relabelling(graph.base)


@relabelling.register
def _by_factors(graph: Product) -> Relabelling:
    each = [relabelling(factor) for factor in graph.factors]
    gates: list[Gate] = []
    qubits: list[int] = []
    for part in reversed(each):
        own = range(len(qubits), len(qubits) + len(part.qubits))
        gates += remapped(part.gates, own)
        qubits += (own[qubit] for qubit in part.qubits)
    return Relabelling(gates, joined_states(graph.factors, [part.states for part in each]), qubits)


@relabelling.register
def _by_shape(graph: Network) -> Relabelling:
    shape = graph.shape
    if shape is None or Product(*shape.factors).num_wires > graph.num_wires:
        return Relabelling((), graph.basis_states, range(graph.num_wires))
    gates, states, qubits = relabelling(Product(*shape.factors))
    first = from_numbers(shape.factors) if graph.layout == "given" else []
    return Relabelling([*first, *gates], states[shape.order], qubits)


@lru_cache(maxsize=4096)
def _gates(piece: Piece, offsets: tuple[int, ...] | None) -> list[Gate]:
    return piece.gates(offsets)
