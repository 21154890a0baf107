"""The walk for a time too short to matter."""

from dataclasses import dataclass

from pl_nand.ansatz.ansatz import Ansatz, ProductFormula
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.search.request import Request
from pl_nand.search.routes import Order, Route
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
        return ProductFormula(self.graph, ())


@dataclass(frozen=True)
class StandingStill(Route):
    graph: Graph

    order = Order.CLOSED_FORM

    def __str__(self) -> str:
        return "no gates"

    def follow(self, request: Request, ceiling: float) -> Standstill:
        return Standstill(self.graph, range(self.graph.num_wires))
