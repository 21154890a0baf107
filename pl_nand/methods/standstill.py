"""The walk for a time too short to matter."""

from collections.abc import Iterator
from dataclasses import dataclass

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.model import Model, StepModel
from pl_nand.ansatz.space import Space
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.limits import MAX_DENSE_NODES
from pl_nand.search.request import Request, Route
from pl_nand.templates.inputs import WiresLike, check_wires_fit
from pl_nand.templates.walk_template import WalkTemplate


class Standstill(WalkTemplate):
    """No gates at all: what `evolve` returns where the time is 0, or too short to matter."""

    short_name = "Still"
    ndim_params = ()

    def __init__(self, graph: Graph, wires: WiresLike, *, work_wires: WiresLike = None):
        self.graph = checked_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        super().__init__(wires=wires, work_wires=work_wires, graph=graph)

    def _ansatz(self) -> Ansatz:
        return _NoGates(self.graph)


@dataclass(frozen=True)
class _NoGates(Ansatz):
    def circuits(self) -> Iterator[Circuit]:
        yield Circuit([])

    def models(self, time: float) -> list[Model]:
        return [StepModel((), 1, Space(self.graph), time)]

    def error(self, angles: Array, time: float) -> float:
        if time and self.graph.count_nodes() <= MAX_DENSE_NODES:
            return super().error(angles, time)
        return float(min(2, self.graph.norm_bound() * abs(time)))


@dataclass(frozen=True)
class StandingStill(Route):
    graph: Graph

    def __str__(self) -> str:
        return "no gates"

    def follow(self, request: Request, ceiling: float) -> Standstill:
        return Standstill(self.graph, range(self.graph.num_wires))
