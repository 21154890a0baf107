"""The circuits that a `NandGraph` offers to `evolve`. Their search never sees the bits."""

from dataclasses import dataclass, replace

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.model import Model, StepModel, spectral_error
from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array
from pl_nand.formulas.oracles.bits import distinct_inputs
from pl_nand.formulas.runway.graph import NandGraph, checked_nand_graph
from pl_nand.formulas.runway.parts import Inputs, layer_shares, runway_ansatz
from pl_nand.formulas.runway.templates import NandWalk
from pl_nand.limits import check_dense
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.formulas import formula_routes
from pl_nand.search.request import Request
from pl_nand.search.routes import GaveUp, Route, cheapest, kind_routes
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate, flat_angles

_SHORTEST_RUNWAY = 12


@kind_routes.register
def _routes(graph: NandGraph, request: Request) -> list[Route]:
    check_dense(graph, graph.shortened(_SHORTEST_RUNWAY).count_nodes())
    return [_Blind(graph)]


@dataclass(frozen=True)
class _Blind(Route):
    """Search on sample inputs. The bits only tighten that, should those have been too kind."""

    graph: NandGraph

    name = "the best of these on the graph's own bits"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate:
        graph, target = self.graph, tuning.ROOM_FOR_OTHER_BITS * request.error
        blind = replace(request, starts=None)
        while True:
            own = rebuilt(
                _on_samples(_all_ones(graph, graph.depth), replace(blind, error=target)),
                graph=graph,
            )
            repeats = own.hyperparameters["repeats"]
            share = blind.per_repeat(repeats)
            if share.error_of(_OnOwnBits(graph), rebuilt(own, repeats=1)) <= share.error:
                return own
            target /= 2


class _OnOwnBits(Family[NandGraph]):
    """Layers of a `NandWalk`."""

    name, growth = "layers on sample bits", tuning.RUNWAY_LAYERS

    def formula(self, time: float, strang_steps: Array) -> NandWalk:
        shares = layer_shares(self.graph, "hops", product_formula(2, strang_steps)[1])
        return NandWalk(time * shares, self.graph, self.wires, mask=shares != 0)


class _Layers(_OnOwnBits):
    """The same, trained and judged on inputs that do not depend on the graph's."""

    def models(self, member: WalkTemplate, time: float) -> list[Model]:
        # The order of a layer's parts depends on the depth only through its parity.
        shallow = _all_ones(self.graph, min(self.graph.depth, 4 - self.graph.depth % 2))
        return _sampled(member, shallow, time, tuning.TRAINING_SAMPLES)

    def error(self, member: WalkTemplate, time: float, goal: float) -> float:
        models = _sampled(member, self.graph, time, tuning.JUDGING_SAMPLES)
        return spectral_error(models, flat_angles(member))


@effort.remembered
def _on_samples(graph: NandGraph, request: Request) -> WalkTemplate:
    with effort.budget(request.effort):
        best = cheapest(formula_routes(_Layers(graph)), request)
    if best.op is None:
        raise GaveUp("; ".join(dict.fromkeys(best.reasons)))
    return best.op


def _all_ones(graph: NandGraph, depth: int) -> NandGraph:
    return NandGraph([1] * 2**depth, graph.runway, shape=graph.shape)


def _sampled(member: WalkTemplate, graph: NandGraph, time: float, count: int) -> list[Model]:
    mask, depth = np.array(member.hyperparameters["mask"]), graph.depth
    short = runway_ansatz(graph, mask).truncated(time)
    inputs = distinct_inputs(min(depth, 2))
    if depth > 2:
        random = np.random.default_rng(0).integers(2, size=(count - 2, 2**depth))
        inputs = [(0,) * 2**depth, (1,) * 2**depth, *map(tuple, random.tolist())]
    space = Inputs(checked_nand_graph(short.graph), tuple(inputs))
    return [StepModel(short.steps, short.repeats, space, time)]
