"""The circuits that a line or a loop offers to `evolve`."""

import math

import numpy as np

from pl_nand.arguments import Tensor
from pl_nand.lines.fourier import MAX_FOURIER_QUBITS, fourier_walk
from pl_nand.lines.graph import Chain, Loop
from pl_nand.lines.line_blocks import LineBlocks
from pl_nand.lines.line_evolution import LineEvolution
from pl_nand.lines.loop_evolution import LoopEvolution
from pl_nand.lines.parts import block_walk, layer_walk
from pl_nand.search.family import Family
from pl_nand.search.routes import Exact, Saturated, Trained, Untrained
from pl_nand.walks.catalogue import Candidate, Catalogue, Request, Route
from pl_nand.walks.product import trotter_fractions

_QUICK_EXACT_WIRES = 9


class ChainCatalogue(Catalogue):
    advice = "LineEvolution with trotter_steps(time)"

    def routes(self, request: Request) -> list[Route]:
        graph, steps = self.graph, LineSteps(self.graph)
        exact = Exact(self, least_cnots=graph.num_nodes // 2)
        in_blocks = graph.num_nodes == 2**graph.num_wires >= 8
        blocks = [Trained(LineCrossings(graph))] if in_blocks else []
        trained: list[Route] = [Saturated(steps), *blocks, Trained(steps), Untrained(steps)]
        return [exact, *trained] if graph.num_wires <= _QUICK_EXACT_WIRES else [*trained, exact]

    def exact(self, time: Tensor) -> Candidate | None:
        size = self.graph.num_wires
        if 2 <= size <= MAX_FOURIER_QUBITS and self.graph == Loop(2**size):
            return Candidate(LoopEvolution, fourier_walk(self.graph), (time,))
        return None

    def start(self, time: float, num_steps: int) -> Candidate:
        return LineSteps(self.graph).formula(time, 2, num_steps)


class LineSteps(Family):
    graph: Chain

    @property
    def saturation(self) -> float:
        # A step has two angles, and the walks on a line lie in a copy of SO(num_nodes).
        return math.comb(self.graph.num_nodes, 2) // 2 + 1

    def formula(self, time: float, order: int, num_steps: int) -> Candidate:
        steps = time * trotter_fractions(order, num_steps)
        return Candidate(LineEvolution, layer_walk(self.graph, len(steps)), (steps,))


class LineCrossings(LineSteps):
    sizes, growth = range(1, 7), 0.4

    def member(self, time: float, size: int) -> Candidate:
        """Return a second-order formula with ``size`` crossings."""
        within = np.convolve(np.ones(size), [0.5, 0.5])[:, None] * [0.5, 1, 0, 0.5]
        crossing = [1, 0] if self.graph.closed else [1, 0, 0]
        shares = [*within[0], *(share for row in within[1:] for share in (*crossing, *row))]
        return Candidate(
            LineBlocks, block_walk(self.graph, size), (np.array(shares) * time / size,)
        )
