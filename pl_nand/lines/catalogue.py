"""The circuits that a line or a loop offers to `evolve`."""

import math
from collections.abc import Iterator

import numpy as np

from pl_nand.ansatz.catalogue import Candidate, Catalogue, Relabelling, Request, Route
from pl_nand.ansatz.suzuki import product_formula, suzuki_stages
from pl_nand.arguments import Array, Tensor
from pl_nand.lines.exact_line import ExactLine
from pl_nand.lines.fourier import MAX_FOURIER_QUBITS, fourier_walk, laplacian_walk, mirror_walk
from pl_nand.lines.graph import Chain, Line, Loop
from pl_nand.lines.line_blocks import LineBlocks
from pl_nand.lines.line_evolution import LineEvolution
from pl_nand.lines.line_seam import LineSeam
from pl_nand.lines.loop_evolution import LoopEvolution
from pl_nand.lines.parts import GrayFrame, block_walk, layer_walk
from pl_nand.lines.seam import Turn, patch_of, seam_parts, seam_walk
from pl_nand.refinement.restarts import scattered, scouted
from pl_nand.search.family import Family
from pl_nand.search.routes import Exact, Saturated, Trained, Untrained
from pl_nand.templates.tensors import scaled

_QUICK_EXACT_WIRES = 9
_SCOUTED_FROM, _SCOUTS = 5, 3


class ChainCatalogue(Catalogue):
    advice = "LineEvolution with trotter_steps(time)"

    def routes(self, request: Request) -> list[Route]:
        graph, steps = self.graph, LineSteps(self.graph)
        trained: list[Route] = [Saturated(steps), Trained(steps), Untrained(steps)]
        if graph.num_nodes >= 8:
            trained.insert(1, Trained((SeamCrossings if graph.num_nodes % 4 else Crossings)(graph)))
        exact = Exact(self, least_cnots=graph.num_nodes // 2)
        return [exact, *trained] if graph.num_wires <= _QUICK_EXACT_WIRES else [*trained, exact]

    def exact(self, time: Tensor, num_work: int) -> Candidate | None:
        graph, size = self.graph, self.graph.num_wires
        if size == 1:
            return Candidate(LineEvolution, layer_walk(graph, 1), (scaled(np.ones(1), time),))
        if graph.closed and graph.num_nodes == 2**size and size <= MAX_FOURIER_QUBITS:
            return Candidate(LoopEvolution, fourier_walk(graph), (time,))
        mirrors = not graph.closed and graph.num_nodes == 2**size - 1 and size < MAX_FOURIER_QUBITS
        return Candidate(ExactLine, mirror_walk(graph), (time,)) if mirrors and num_work else None

    def exact_laplacian(self, time: Tensor, num_work: int) -> Candidate | None:
        graph, size = self.graph, self.graph.num_wires
        mirrors = not graph.closed and graph.num_nodes == 2**size and 1 < size < MAX_FOURIER_QUBITS
        return (
            Candidate(ExactLine, laplacian_walk(graph), (time,)) if mirrors and num_work else None
        )

    def relabelling(self) -> Relabelling:
        states = Line(self.graph.num_nodes).basis_states
        return Relabelling(GrayFrame(self.graph).entry(), states, range(self.graph.num_wires))

    def start(self, time: float, num_steps: int) -> Candidate:
        return LineSteps(self.graph).formula(time, suzuki_stages(2, num_steps))


class LineSteps(Family):
    graph: Chain

    @property
    def saturation(self) -> float:
        # A step has two angles, and the walks on a line lie in a copy of SO(num_nodes).
        return math.comb(self.graph.num_nodes, 2) // 2 + 1

    def formula(self, time: float, stages: Array) -> Candidate:
        steps = time * product_formula(2, stages)[1]
        return Candidate(LineEvolution, layer_walk(self.graph, len(steps)), (steps,))


class Crossings(Family):
    """A member's size is its number of crossings between blocks."""

    graph: Chain
    sizes, longest_block, restarts = range(1, 21), 21.0, 8
    size_per_time, size_per_digit = 0.5, 1.2
    whole_up_to = 140

    def formula(self, time: float, stages: Array) -> Candidate:
        first, *rest = time * product_formula(2, stages)[1]
        angles = [*self._within(first)]
        for crossing, within in zip(rest[::2], rest[1::2], strict=True):
            angles += [*self._crossing(crossing), *self._within(within)]
        return self._candidate(len(stages), np.array(angles))

    def starts(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        even = self.member(time, size).angles
        if size >= _SCOUTED_FROM and self.graph.num_nodes % 4 == 0:
            yield self._scouted(time, size, rng)
        yield even
        yield from scattered(even, self.restarts, rng, spreads=(0.3, 0.75))

    def _scouted(self, time: float, size: int, rng: np.random.Generator) -> Array:
        """Train on a loop first. A line's ends hide the basins in which its middle is best."""
        member = Crossings(Loop(4 * math.ceil(abs(time) + 4))).member(time, size)
        best = scouted(
            member.walk.models(time), scattered(member.angles, _SCOUTS, rng, spreads=[0.3])
        )
        return best if self.graph.closed else np.insert(best, 6 * np.arange(1, size + 1), 0)

    def _within(self, time: float) -> list[float]:
        return [time / 2, time, 0, time / 2]

    def _crossing(self, time: float) -> list[float]:
        return [time, 0] if self.graph.closed else [time, 0, 0]

    def _candidate(self, size: int, angles: Array) -> Candidate:
        return Candidate(LineBlocks, block_walk(self.graph, size), (angles,))


class SeamCrossings(Crossings):
    longest_block = 18.0

    def _within(self, time: float) -> list[float]:
        """Share the time among the rotations of each role. Pairs that are no edges get none."""
        patch, size = patch_of(self.graph), self.graph.num_nodes
        turns = [part for part in seam_parts(self.graph, 0) if isinstance(part, Turn)]
        roles = [turn.role for turn in turns]
        angles = []
        for place, turn in enumerate(turns):
            at_an_end = place in (0, len(turns) - 1)
            share = 1 / roles.count(turn.role)
            if turn.role == "outer":
                share = (0.5 if at_an_end else 1) / (roles.count("outer") - 1)
            angles += {"outer": [time / 2], "inner": [time, 0]}[turn.role] if turn.bulk else []
            for pair in patch.edges(turn.role):
                left, right = (patch.node(slot) or 0 for slot in pair)
                angles.append(time * share * ((left - right) % size in (1, size - 1)))
        return angles

    def _crossing(self, time: float) -> list[float]:
        return [time, 0] if self.graph.closed else [0, time, 0]

    def _candidate(self, size: int, angles: Array) -> Candidate:
        return Candidate(LineSeam, seam_walk(self.graph, size), (angles,))
