"""The exact walk on a hypercube, a complete graph or a complete bipartite one."""

import math
from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Frame, Space, Step, Whole
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, conjugate, inverse, phase, rotation, spelling
from pl_nand.gates.gadgets import plateaus
from pl_nand.search.formulas import Exact
from pl_nand.search.request import Request
from pl_nand.search.routes import Route, kind_routes
from pl_nand.solvable.graph import Bipartite, Hypercube, Solvable
from pl_nand.templates.exact_walk import exact_formula


@kind_routes.register
def _routes(graph: Solvable, request: Request) -> list[Route]:
    return [Exact(graph)]


@exact_formula.register
def _exact(graph: Solvable) -> ProductFormula:
    return ProductFormula(graph, (Step(_Whole(), 0),), spaces=_Modes.of)


@dataclass(frozen=True)
class _Whole(Whole):
    def gates(self, frame: Frame[Solvable], angle: Angle) -> list[Gate]:
        return exact_gates(frame.graph, angle)


class _Modes(Space[Solvable]):
    """One eigenvector for each energy, each a subspace of its own."""

    def adjacency(self) -> Array:
        return np.asarray(self.graph.energies()[:, None, None])

    def embedding(self) -> Array:
        modes = self.graph.modes()
        return np.asarray((modes / np.linalg.norm(modes, axis=1, keepdims=True))[:, None])


def exact_gates(graph: Solvable, angle: Angle) -> list[Gate]:
    """Return one rotation for each wire of a hypercube, and else a phase on each eigenvector."""
    qubits, size = range(graph.num_wires), graph.count_nodes()

    def phase_on(stops: list[int], heights: list[float], energy: float) -> list[Gate]:
        at_zero = phase(angle * (-0.5 * energy), spelling(0, qubits))
        return conjugate(inverse(plateaus(stops, heights, qubits)), at_zero)

    if isinstance(graph, Hypercube):
        return [rotation("X", qubit, angle) for qubit in qubits]
    if not isinstance(graph, Bipartite):
        return phase_on([size], [1], size) + phase(angle * 0.5, [])
    stops, left, right = [graph.left, size], graph.left**-0.5, graph.right**-0.5
    energy = math.sqrt(graph.left * graph.right)
    return phase_on(stops, [left, right], energy) + phase_on(stops, [left, -right], -energy)
