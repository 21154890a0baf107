"""The circuits that a line or a loop offers to `evolve`."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array, Tensor
from pl_nand.graphs.graph import Graph
from pl_nand.lines.cells import alternates
from pl_nand.lines.fourier import (
    MAX_FOURIER_QUBITS,
    ExactLine,
    LoopEvolution,
)
from pl_nand.lines.glued_rings import GluedRings, RingWalk, ring_sizes
from pl_nand.lines.graph import Chain, Line, Loop
from pl_nand.lines.parts import GrayFrame
from pl_nand.lines.seam import InBlock, boundary_of, seam_parts
from pl_nand.lines.templates import LineBlocks, LineEvolution, LineSeam
from pl_nand.refinement.restarts import best_descent, scattered
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.formulas import Exact, Repeated, Trained, formula_routes
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import (
    GaveUp,
    Order,
    Relabelling,
    Route,
    exact_laplacian,
    exact_template,
    kind_routes,
    relabelling,
)
from pl_nand.templates.exact_walk import ExactWalk, exact_formula
from pl_nand.templates.tensors import scaled
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles


@kind_routes.register
def _routes(graph: Chain, request: Request) -> list[Route]:
    routes = formula_routes(LineSteps(graph)) if alternates(graph) else []
    if graph.num_nodes >= 8 and _has_mirrored_blocks(graph):
        blocks = (SeamBlocks if graph.num_nodes % 4 else Blocks)(graph)
        routes = [Repeated(blocks), Trained(blocks), *routes]
    if graph.weights and not exact_formula(graph):
        return routes
    return [Exact(graph, least_cnots=graph.num_nodes // 2 - 1), *routes]


@exact_template.register
def _exact(graph: Chain, time: Tensor, num_work: int) -> WalkTemplate | None:
    size, layout = graph.num_wires, graph.layout
    if graph.weights:
        return ExactWalk(time, graph, range(size)) if exact_formula(graph) else None
    if size == 1:
        return LineEvolution(scaled(np.ones(1), time), range(size), layout=layout)
    if graph.closed and graph.num_nodes == 2**size and size <= MAX_FOURIER_QUBITS:
        return LoopEvolution(time, range(size), layout=layout)
    if graph.num_nodes == 2**size - 1 and _mirrors(graph, num_work):
        return ExactLine(time, range(size), layout=layout, work_wires=[size])
    return None


@exact_laplacian.register
def _exact_laplacian(graph: Chain, time: Tensor, num_work: int) -> ExactLine | None:
    size = graph.num_wires
    if graph.num_nodes == 2**size and _mirrors(graph, num_work):
        return ExactLine(time, range(size), layout=graph.layout, laplacian=True, work_wires=[size])
    return None


@relabelling.register
def _as_gray_codes(graph: Chain) -> Relabelling:
    states = Line(graph.num_nodes).basis_states
    return Relabelling(GrayFrame(graph).entry(), states, range(graph.num_wires))


def _has_mirrored_blocks(graph: Chain) -> bool:
    """Whether each block of four nodes has the same real weights, read from either end."""
    is_real = not np.iscomplexobj(graph.cycle)
    return is_real and graph.period == 4 and graph.weight(0) == graph.weight(2)


def _mirrors(graph: Chain, num_work: int) -> bool:
    return (
        not (graph.closed or graph.weights)
        and 1 < graph.num_wires < MAX_FOURIER_QUBITS
        and num_work > 0
    )


def ring_routes(graph: Graph) -> list[Route]:
    """Return the route that glues short rings, if the graph is a line or a loop that has one."""
    return [_Rings(graph)] if ring_sizes(graph) else []


@dataclass(frozen=True)
class _Rings(Route):
    """Each size of ring needs some repeats. Those that promise the fewest gates are priced."""

    graph: Graph

    order, matchings_up_to = Order.CLOSED_FORM, math.inf
    name = "exact walks on short rings, glued"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        if request.times is Times.ALL or not request.may_leak:
            raise GaveUp("glued rings are not exact, and leave amplitude on work wires")
        options = [self._fewest_repeats(size, request) for size in ring_sizes(self.graph)]
        found = [rings for rings in options if rings is not None]
        if not found:
            raise GaveUp("no ring that fits the graph is long enough for that error")
        needed = min(rings.fewest_work_wires() for rings in found)
        if needed > request.num_work:
            raise GaveUp(f"glued rings need {needed} or more work_wires")

        def least_cnots(rings: GluedRings) -> int:
            size = rings.ring_qubits
            return int(3 * rings.repeats * (2**size // 4 + 2 * size**2 - 3))

        best, size = None, self.graph.num_wires
        fitting = [rings for rings in found if rings.fewest_work_wires() <= request.num_work]
        for rings in sorted(fitting, key=least_cnots):
            if least_cnots(rings) * request.least_per_cnot(size + request.num_work, 0.5) >= ceiling:
                break
            work = range(size, size + rings.fewest_work_wires())
            op = RingWalk(
                request.time,
                self.graph,
                range(size),
                rings.ring_qubits,
                repeats=rings.repeats,
                work_wires=work,
            )
            if (price := request.price(op)) < ceiling:
                best, ceiling = op, price
        return best

    def _fewest_repeats(self, ring_qubits: int, request: Request) -> GluedRings | None:
        def meets(repeats: int) -> bool:
            rings = GluedRings(self.graph, ring_qubits, repeats)
            return rings.error_bound(np.array([request.time]), request.time) <= request.error

        counts = range(
            1, math.ceil(tuning.RING_REPEATS * (1 + self.graph.norm_bound() * abs(request.time)))
        )
        place = bisect_left(counts, True, key=meets)
        return GluedRings(self.graph, ring_qubits, counts[place]) if counts[place:] else None


@dataclass(frozen=True)
class _ChainFamily(Family[Chain]):
    template: ClassVar[Callable[..., WalkTemplate]]

    def _made_of(self, angles: Array) -> WalkTemplate:
        graph = self.graph
        shape = {"num_nodes": graph.num_nodes, "layout": graph.layout, "closed": graph.closed}
        return type(self).template(angles, self.wires, weights=graph.weights, **shape)


class LineSteps(_ChainFamily):
    name, growth, template = "layers of edges", tuning.LINE_STEPS, LineEvolution

    @property
    def saturation(self) -> float:
        # A step has two angles, and the walks on a line lie in a copy of SO(num_nodes).
        return math.comb(self.graph.num_nodes, 2) // 2 + 1

    def formula(self, time: float, strang_steps: Array) -> WalkTemplate:
        layers, shares = product_formula(2, strang_steps)
        return self._made_of(time * shares * [self.graph.weight(layer) for layer in layers])


class Blocks(_ChainFamily):
    """A member's size is its number of inter-block layers."""

    name, growth = "blocks of four nodes", tuning.BLOCKS
    template: ClassVar[Callable[..., WalkTemplate]] = LineBlocks

    def formula(self, time: float, strang_steps: Array) -> WalkTemplate:
        first, *rest = time * product_formula(2, strang_steps)[1]
        angles = [*self._within(first)]
        for between, within in zip(rest[::2], rest[1::2], strict=True):
            angles += [*self._between(between), *self._within(within)]
        return self._made_of(np.array(angles))

    def guesses(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        even = flat_angles(self.member(time, size))
        if size >= tuning.WARM_START_FROM and self.graph.num_nodes % 4 == 0:
            yield self._warm_start(time, size, rng)
        yield even
        yield from scattered(even, self.restarts, rng, spreads=(0.3, 0.75))

    def _warm_start(self, time: float, size: int, rng: np.random.Generator) -> Array:
        """Return the best of a multistart on a loop, which has no ends to trap a descent."""
        loop = Loop(4 * math.ceil(abs(time) * self.norm / 2 + 4), weights=self.graph.weights)
        member = Blocks(loop).member(time, size)
        starts = scattered(flat_angles(member), tuning.LOOP_STARTS, rng, spreads=[0.3])
        best = best_descent(ansatz_of(member).models(time), starts)
        return best if self.graph.closed else np.insert(best, 6 * np.arange(1, size + 1), 0)

    def _within(self, time: float) -> list[float]:
        outer, inner = (time * self.graph.weight(edge).real for edge in (0, 1))
        return [outer / 2, inner, 0, outer / 2]

    def _between(self, time: float) -> list[float]:
        near = time * self.graph.weight(3).real
        return [near, 0] if self.graph.closed else [near, 0, 0]


class SeamBlocks(Blocks):
    growth, template = tuning.SEAM_BLOCKS, LineSeam

    def _within(self, time: float) -> list[float]:
        """Share the time among the rotations of each role. Pairs that are no edges get none."""
        boundary, (outer, inner, *_) = boundary_of(self.graph), super()._within(time)
        rotations = [part for part in seam_parts(self.graph, 0) if isinstance(part, InBlock)]
        roles = [own.role for own in rotations]
        angles = []
        for place, own in enumerate(rotations):
            at_an_end = place in (0, len(rotations) - 1)
            share = 1 / roles.count(own.role)
            if own.role == "outer":
                share = (0.5 if at_an_end else 1) / (roles.count("outer") - 1)
            angles += {"outer": [outer], "inner": [inner, 0]}[own.role] if own.bulk else []
            for pair in boundary.edges(own.role):
                left, right = (boundary.node(slot) or 0 for slot in pair)
                angles.append(time * share * self.graph.weight_between(left, right).real)
        return angles

    def _between(self, time: float) -> list[float]:
        near = time * self.graph.weight(3).real
        return [near, 0] if self.graph.closed else [0, near, 0]
