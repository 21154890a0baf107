"""The exact walk on a hypercube, a complete graph or a complete bipartite one."""

import math
from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz, ProductFormula
from pl_nand.ansatz.part import Frame, Part, Step
from pl_nand.ansatz.space import Generator, Space
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Angle, Gate, conjugate, inverse, phase, rotation, spelling
from pl_nand.gates.gadgets import plateaus
from pl_nand.search.kinds import exact_template, kind_routes
from pl_nand.search.request import Request, Route
from pl_nand.search.routes import Exact
from pl_nand.solvable.graph import Bipartite, Hypercube, Solvable
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit
from pl_nand.templates.walk_template import WalkTemplate


class ExactWalk(WalkTemplate):
    """The exact walk ``exp(i * time * A)`` on a `Hypercube` or a `Complete` graph.

    A hypercube takes no CNOT, and a complete graph on ``n`` wires O(n) with work wires.

    Args:
        time: The time to evolve for.
        graph: The graph.
        wires: ``graph.num_wires`` wires, the top bit first.
        work_wires: Optional wires in ``|0>`` that save CNOTs.

    Example:
        >>> op = nand.ExactWalk(np.pi / 2, nand.Hypercube(3), wires=range(3))
        >>> print(abs(qp.matrix(op)[7, 0]).round(6))
        1.0
    """

    short_name = "Exact"
    ndim_params = (0,)
    graph: Solvable

    def __init__(
        self, time: Tensor, graph: Solvable, wires: WiresLike, *, work_wires: WiresLike = None
    ):
        if not isinstance(graph, Solvable):
            raise TypeError(f"graph must be a Hypercube or a Complete graph, got {graph!r:.60}")
        self.graph = graph
        check_wires_fit(graph, wires, work_wires)
        super().__init__(
            angle_array("time", time, ()), wires=wires, work_wires=work_wires, graph=graph
        )

    def _ansatz(self) -> Ansatz:
        return ProductFormula(self.graph, (Step(_Whole(), 0),), spaces=_Modes.of)


@kind_routes.register
def _routes(graph: Solvable, request: Request) -> list[Route]:
    return [Exact(graph)]


@exact_template.register
def _exact(graph: Solvable, time: Tensor, num_work: int) -> ExactWalk:
    return ExactWalk(time, graph, range(graph.num_wires))


@dataclass(frozen=True)
class _Whole(Part):
    def gates(self, frame: Frame[Solvable], angle: Angle) -> list[Gate]:
        return exact_gates(frame.graph, angle)

    def generator(self, space: Space) -> Generator:
        return Generator.of(space.adjacency())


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
