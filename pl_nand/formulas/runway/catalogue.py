"""The circuits that a `NandGraph` offers to `evolve`. Their search never sees the bits."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from pl_nand.ansatz.ansatz import Walk
from pl_nand.ansatz.catalogue import Candidate, Catalogue, Request, Route
from pl_nand.ansatz.model import Model, StepModel, spectral_error
from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array
from pl_nand.formulas.oracles.bits import distinct_inputs
from pl_nand.formulas.runway.graph import NandGraph
from pl_nand.formulas.runway.nand_walk import NandWalk
from pl_nand.formulas.runway.parts import Inputs, runway_walk
from pl_nand.formulas.runway.steps import layer_shares
from pl_nand.search.choice import cheapest
from pl_nand.search.family import Family
from pl_nand.search.routes import Trained, Untrained

_ROOM_FOR_OTHER_BITS = 0.8
"""The share of the error that the sample inputs may take."""

_TRAINING_SAMPLES = 3
_JUDGING_SAMPLES = 6


class RunwayCatalogue(Catalogue):
    advice = "NandWalk with walk_steps(graph, time)"
    # Only the oracle may depend on the bits.
    takes_generic_routes = False

    def routes(self, request: Request) -> list[Route]:
        return [self._blind]

    def _blind(self, request: Request, _: float) -> Candidate | None:
        """Search on sample inputs. The bits only tighten that, should those have been too kind."""
        graph, target = self.graph, _ROOM_FOR_OTHER_BITS * request.error
        while found := _on_samples(_all_ones(graph, graph.depth), replace(request, error=target)):
            own = found.with_walk(graph=graph)
            if own.walk.error_bound(own.angles, request.time) <= request.error:
                return own
            target /= 2
        return None


class WalkLayers(Family):
    """Layers of a `NandWalk`, trained and judged on inputs that do not depend on the graph's."""

    graph: NandGraph
    sizes, restarts = range(1, 23), 5
    size_per_time, size_per_digit = 1.6, 4.0

    def formula(self, time: float, stages: Array) -> Candidate:
        shares = layer_shares(self.graph, "hops", product_formula(2, stages)[1])
        return Candidate(NandWalk, runway_walk(self.graph, shares != 0), (time * shares,))

    def models(self, member: Candidate, time: float) -> list[Model]:
        # The order of a layer's parts depends on the depth only through its parity.
        depth = min(self.graph.depth, 4 - self.graph.depth % 2)
        shallow = replace(member.walk, graph=_all_ones(self.graph, depth))
        return _sampled(shallow, time, _TRAINING_SAMPLES)

    def error(self, member: Candidate, time: float) -> float:
        return spectral_error(_sampled(member.walk, time, _JUDGING_SAMPLES), member.angles)


@lru_cache(maxsize=64)
def _on_samples(graph: NandGraph, request: Request) -> Candidate | None:
    return cheapest([Trained(WalkLayers(graph)), Untrained(WalkLayers(graph))], request)


def _all_ones(graph: NandGraph, depth: int) -> NandGraph:
    return NandGraph([1] * 2**depth, graph.runway, shape=graph.shape)


def _sampled(walk: Walk, time: float, count: int) -> list[Model]:
    depth, short = walk.graph.depth, walk.stand_in(time)
    inputs = distinct_inputs(min(depth, 2))
    if depth > 2:
        random = np.random.default_rng(0).integers(2, size=(count - 2, 2**depth))
        inputs = [(0,) * 2**depth, (1,) * 2**depth, *map(tuple, random.tolist())]
    return [StepModel(short.steps, short.repeats, Inputs(short.graph, tuple(inputs)), time)]
