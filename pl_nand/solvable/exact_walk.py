"""The exact walk on a hypercube, a complete graph or a complete bipartite one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pl_nand.ansatz.ansatz import Walk
from pl_nand.ansatz.catalogue import Candidate, Catalogue, Request, Route
from pl_nand.ansatz.part import Frame, Part, Step
from pl_nand.ansatz.space import Generator, Space
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Angle, Gate
from pl_nand.search.routes import Exact
from pl_nand.solvable.graph import Solvable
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

    def _walk(self) -> Walk:
        return _whole_walk(self.graph)

    @classmethod
    def _keywords(cls, candidate: Candidate) -> dict[str, Any]:
        return {"graph": candidate.walk.graph}


class SolvableCatalogue(Catalogue):
    def routes(self, request: Request) -> list[Route]:
        return [Exact(self)]

    def exact(self, time: Tensor, num_work: int) -> Candidate:
        return Candidate(ExactWalk, _whole_walk(self.graph), (time,))

    def all_edges(self, angle: Angle) -> list[Gate]:
        return list(self.graph.gates(angle))


@dataclass(frozen=True)
class _Whole(Part):
    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        return list(frame.graph.gates(angle))

    def generator(self, space: Space) -> Generator:
        return Generator.of(space.adjacency())


class _Modes(Space):
    """One eigenvector for each energy, each a subspace of its own."""

    def adjacency(self) -> Array:
        return np.asarray(self.graph.energies()[:, None, None])

    def embedding(self) -> Array:
        modes = self.graph.modes()
        return np.asarray((modes / np.linalg.norm(modes, axis=1, keepdims=True))[:, None])


def _whole_walk(graph: Solvable) -> Walk:
    return Walk(graph, (Step(_Whole(), 0),), spaces=_modes)


def _modes(graph: Solvable) -> list[Space]:
    return [_Modes(graph)]
