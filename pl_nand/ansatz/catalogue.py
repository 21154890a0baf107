"""What a kind of graph offers to `evolve`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pl_nand.ansatz.ansatz import Walk
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Angle, Gate


@dataclass(frozen=True)
class Request:
    """What `evolve` was asked for."""

    time: float
    error: float
    num_work: int

    def per_repeat(self, repeats: int) -> "Request":
        return replace(self, time=self.time / repeats, error=self.error / repeats)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A walk with its angles, and the class of the template that would apply it."""

    template: Any
    walk: Walk
    params: tuple[Tensor, ...]

    @property
    def angles(self) -> Array:
        return np.concatenate([np.zeros(0), *map(np.ravel, self.params)])

    def with_angles(self, angles: Array) -> "Candidate":
        return replace(self, params=split(angles, [np.shape(param) for param in self.params]))

    def with_walk(self, **changes: Any) -> "Candidate":
        return replace(self, walk=replace(self.walk, **changes))


Route: TypeAlias = Callable[[Request, float], Candidate | None]
"""One way to meet a request. It is told the CNOTs to beat, and gives up once it cannot."""


class Factoring(NamedTuple):
    """A graph as the sum of its factors, each times a scale, and a constant potential ``shift``.

    Attributes:
        gates: They lead from the graph's basis states to the factors', the first on top.
        num_borrowed: The work wires that the factors take beyond the graph's own.
        order: Each node's place among the product's nodes, if that differs from its own.
    """

    factors: tuple[Any, ...]
    scales: tuple[float, ...]
    shift: float = 0.0
    gates: Sequence[Gate] = ()
    num_borrowed: int = 0
    order: tuple[int, ...] | None = None


class Relabelling(NamedTuple):
    """Gates that give the nodes other ``states``, whose bit ``k`` is then on ``qubits[k]``."""

    gates: Sequence[Gate]
    states: Array
    qubits: Sequence[int]


class Catalogue:
    """The circuits that are particular to one graph.

    Attributes:
        advice: What to use where the time is trainable and no circuit is exact.
        takes_generic_routes: Whether circuits that are made from the whole matrix may serve.
    """

    advice = "GraphWalk with graph_angles(graph, time)"
    takes_generic_routes = True

    def __init__(self, graph: Any):
        self.graph = graph

    def routes(self, request: Request) -> list[Route]:
        """Return the routes, the quickest first: each sets the CNOTs that the next must beat."""
        return []

    def exact(self, time: Tensor, num_work: int) -> Candidate | None:
        """Return the circuit that is exact at any time, differentiably, if there is one."""
        return None

    def exact_laplacian(self, time: Tensor, num_work: int) -> Candidate | None:
        """Return the same for the graph's Laplacian."""
        return None

    def start(self, time: float, num_steps: int) -> Candidate | None:
        """Return the kind's own untrained circuit, with which ``pl-nand refine`` begins."""
        return None

    def factoring(self) -> Factoring | None:
        """Return the graphs whose circuits, side by side, make this one's."""
        return None

    def relabelling(self) -> Relabelling:
        """Return the numbering in which many edges flip the same bits."""
        return Relabelling((), self.graph.basis_states, range(self.graph.num_wires))

    def all_edges(self, angle: Angle) -> list[Gate] | None:
        """Return the exact walk without any potential, if that needs no frame."""
        return None


def split(angles: Tensor, shapes: Sequence[tuple[int, ...]]) -> tuple[Tensor, ...]:
    """Cut one vector into arrays of the given shapes."""
    ends = np.cumsum([0, *(np.prod(shape, dtype=int) for shape in shapes)])
    pieces = zip(ends, ends[1:], shapes, strict=False)
    return tuple(angles[start:end].reshape(shape) for start, end, shape in pieces)
