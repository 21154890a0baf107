"""A product formula on any graph with no more angles than come for free, and its parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Frame, Generator, Part, Space, Step, one_step_each
from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array, Tensor, integer
from pl_nand.gates.circuit import Angle, Gate, remapped, substituted
from pl_nand.graphs.cartesian import joined_states
from pl_nand.graphs.graph import ChangedGraph, Graph
from pl_nand.methods.factors.factor_walk import from_numbers
from pl_nand.methods.splitting.pieces import Piece
from pl_nand.methods.splitting.splitting import Stated, splitting_of
from pl_nand.networks.description import describe
from pl_nand.networks.network import Network
from pl_nand.networks.product import Product
from pl_nand.search.routes import Relabelling, kind_parts, relabelling
from pl_nand.solvable.exact_walk import exact_gates
from pl_nand.solvable.graph import Solvable
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.walk_template import WalkTemplate

Terms: TypeAlias = tuple[tuple[Stated, ...], ...]


class SplitWalk(WalkTemplate):
    """Strang steps through a graph's parts: its kind's own, or else sums of its pieces.

    Unlike `GraphWalk`, it gives a part one angle, which multiplies the part's own weights. That
    often takes far fewer CNOTs than an angle for each edge.

    Args:
        angles: For each part as it acts, one angle, or if it is free one for each edge or node.
        graph: A kind with parts of its own, or any graph of up to 2,048 nodes.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        num_stages: The number of Strang steps, each through the parts and back.
        free: The parts that are not tied, by their numbers.
        repeats: How often those are repeated.
        terms: For each part, the commuting pieces that it sums, as `GraphWalk` states them.
            ``("edges",)`` is all edges of a solvable graph. The default is found from the graph.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> nand.evolve(nand.Line(64).with_potential(np.arange(64) % 3), 0.1).name
        'SplitWalk'
    """

    short_name = "Split"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        graph: Graph,
        wires: WiresLike,
        num_stages: int,
        *,
        free: Sequence[int] = (),
        repeats: int = 1,
        terms: Terms | None = None,
        work_wires: WiresLike = None,
    ):
        placed = self._placed_on(graph, wires, work_wires)
        num_stages = integer("num_stages", num_stages, 1)
        if terms is None and kind_parts(graph) is None:
            terms = terms_by_edges(graph)
        last = len(each_part(graph, terms).steps) - 1
        free = tuple(sorted({integer("each of free", part, 0, last) for part in free}))
        count = sum(map(len, strang_formula(graph, num_stages, free, terms)[1]))
        super().__init__(
            angle_array("angles", angles, (count,), f" for {num_stages} stages"),
            **placed,
            num_stages=num_stages,
            free=free,
            repeats=integer("repeats", repeats, 1),
            terms=terms,
        )

    def _ansatz(self) -> ProductFormula:
        settings = (self.hyperparameters[key] for key in ("num_stages", "free", "terms"))
        return replace(
            strang_formula(self.graph, *settings)[0], repeats=self.hyperparameters["repeats"]
        )


def strang_formula(
    graph: Graph, num_stages: int, free: tuple[int, ...], terms: Terms | None = None
) -> tuple[ProductFormula, list[Array]]:
    """Return the Strang steps, and for each part as it acts the angles that stand for a tied 1."""
    single, steps, weights, count = each_part(graph, terms), list[Step](), list[Array](), 0
    for number in product_formula(len(single.steps), np.ones(num_stages))[0]:
        part = single.steps[number].part
        if number in free and isinstance(part, Tied):
            for piece in part.pieces:
                steps.append(Step(Free(piece, tuple(range(len(piece.weights)))), count))
                count += len(piece.weights)
            weights.append(np.concatenate([piece.weights for piece in part.pieces]))
        else:
            steps.append(Step(part, count))
            weights.append(np.ones(1))
            count += 1
    return replace(single, steps=tuple(steps)), weights


@lru_cache(maxsize=16)
def each_part(graph: Graph, terms: Terms | None = None) -> ProductFormula:
    """Return one step for each of the graph's parts."""
    if terms is None and (own := kind_parts(graph)) is not None:
        return own
    parts: list[Part] = []
    for term in terms or terms_by_edges(graph):
        if term == ("edges",) and (solvable := _all_edges(graph)):
            parts.append(solvable)
        else:
            parts.append(Tied(tuple(map(splitting_of(graph).piece, term))))
    return ProductFormula(graph, one_step_each(parts), frames=(SplitFrame,))


def terms_by_edges(graph: Graph) -> Terms:
    return (("nodes",), ("edges",)) if _all_edges(graph) else splitting_of(graph).terms


def _all_edges(graph: Graph) -> "AllEdges | None":
    if describe(graph).edges:
        return None
    edges = describe(graph.unmodified)
    kind = edges.factors[0].unmodified
    if edges.factors[1:] or isinstance(edges.graph, Product) or not isinstance(kind, Solvable):
        return None
    return AllEdges(kind, edges.scales[0])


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
