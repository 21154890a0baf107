"""The routes that work from the walk's matrix, and know nothing of the graph's edges."""

from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.exact import on_wires, walked
from pl_nand.graphs.graph import Graph
from pl_nand.methods.fitted.cz_circuit import CZCircuit
from pl_nand.methods.fitted.fitted_evolution import FittedEvolution
from pl_nand.methods.fitted.goal import Goal
from pl_nand.methods.fitted.pattern import angles_of
from pl_nand.methods.fitted.synthesis import synthesize
from pl_nand.search.request import Request, Route


@dataclass(frozen=True)
class Fitted(Route):
    """One fit of the whole walk, or on more than five wires a synthesis from such fits."""

    graph: Graph

    def __str__(self) -> str:
        return "fit or synthesis of the whole matrix"

    def follow(self, request: Request, ceiling: float) -> FittedEvolution | None:
        graph, nodes = self.graph, np.eye(self.graph.count_nodes())
        goal = Goal(on_wires(graph, nodes), on_wires(graph, walked(graph, request.time, nodes)))
        return _template(graph, synthesize(goal, request.error, request.coupling, ceiling))


def _template(graph: Graph, circuit: CZCircuit | None) -> FittedEvolution | None:
    if circuit is None:
        return None
    return FittedEvolution(angles_of(circuit), graph, range(graph.num_wires), circuit.pairs)
