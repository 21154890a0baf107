"""The product formulas that `evolve` trains on any graph."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pl_nand import limits
from pl_nand.ansatz.model import Model, StepModel
from pl_nand.ansatz.part import Part, Space
from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.limits import TooLarge
from pl_nand.methods.splitting.split_walk import (
    Free,
    SplitWalk,
    Terms,
    Tied,
    each_part,
    strang_formula,
    terms_by_edges,
)
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.formulas import Trained, formula_routes
from pl_nand.search.request import Request
from pl_nand.search.routes import Order, Route, Unavailable, kind_parts
from pl_nand.search.training import train_towards
from pl_nand.templates.walk_template import WalkTemplate, flat_angles


def part_routes(graph: Graph, request: Request) -> list[Route]:
    """Return the product formulas on the parts that the graph's kind has registered."""
    if (parts := kind_parts(graph)) is None:
        return []
    if (needed := parts.fewest_work_wires()) > request.num_work:
        reason = f"its parts have gates only with {needed} or more work_wires"
        return [Unavailable("product formulas on the kind's parts", reason)]
    return _routes(KindSteps(graph, None))


def matching_routes(graph: Graph) -> list[Route]:
    """Return the product formulas on sums of matchings and the potential, which serve any graph."""
    name = "product formulas on matchings"
    if graph.count_nodes() > limits.MAX_DENSE_NODES:
        reason = (
            "a graph without structure is compiled edge by edge; the limit for that is "
            f"{limits.MAX_DENSE_NODES} nodes, got {graph.count_nodes()}"
        )
        return [Unavailable(name, reason)]
    try:
        return _routes(StrangSteps(graph, terms_by_edges(graph)))
    except TooLarge as reason:
        return [Unavailable(name, str(reason))]


def _routes(tied: "StrangSteps") -> list[Route]:
    graph, steps = tied.graph, each_part(tied.graph, tied.terms).steps
    if len(steps) == 1:
        return [_OnePart(tied)]
    routes = formula_routes(tied)
    is_small = graph.count_nodes() <= tuning.MAX_FREE_NODES
    if free := tuple(step.index for step in steps if is_small and _is_almost_free(step.part)):
        routes.append(Trained(FreeSteps(graph, tied.terms, free)))
    return routes


@dataclass(frozen=True)
class _OnePart(Route):
    """A single part is exact, however large its norm."""

    family: Family

    order, matchings_up_to = Order.CLOSED_FORM, tuning.MATCHINGS_TOO
    name = "all edges at once"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate:
        return self.family.member(request.time, 1)


@dataclass(frozen=True)
class StrangSteps(Family):
    """A member's size is its number of Strang steps."""

    terms: Terms | None

    name, growth = "Strang steps on matchings", tuning.STRANG

    def formula(self, time: float, strang_steps: Array) -> SplitWalk:
        shares = product_formula(len(each_part(self.graph, self.terms).steps), strang_steps)[1]
        return SplitWalk(time * shares, self.graph, self.wires, len(strang_steps), terms=self.terms)


class KindSteps(StrangSteps):
    name, growth = "Strang steps on the kind's parts", tuning.KIND_STRANG


@dataclass(frozen=True)
class FreeSteps(StrangSteps):
    """The same with some parts free, trained after the tied angles give a warm start."""

    free: tuple[int, ...]

    name, growth = "Strang steps with an angle for each edge", tuning.FREE_STRANG

    def member(self, time: float, size: int) -> SplitWalk:
        angles = self._untied(flat_angles(super().member(time, size)), size)
        return SplitWalk(angles, self.graph, self.wires, size, free=self.free, terms=self.terms)

    def guesses(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        tied = StrangSteps(self.graph, self.terms)
        models = tied.models(tied.member(time, size), time)
        for start in tied.guesses(time, size, rng):
            yield self._untied(train_towards(models, start, 0.0).angles, size)

    def models(self, member: WalkTemplate, time: float) -> list[Model]:
        steps = strang_formula(
            self.graph, member.hyperparameters["num_stages"], self.free, self.terms
        )[0].steps
        tied = {step.index for step in steps if not isinstance(step.part, Free)}
        return [StepModel(steps, 1, Space(self.graph), time, frozen=tied)]

    def _untied(self, tied: Array, size: int) -> Array:
        weights = strang_formula(self.graph, size, self.free, self.terms)[1]
        return np.concatenate([angle * own for angle, own in zip(tied, weights, strict=True)])


def _is_almost_free(part: Part) -> bool:
    if not isinstance(part, Tied):
        return False
    tied, free = np.sum([(piece.tied_cnots, piece.free_cnots) for piece in part.pieces], axis=0)
    return bool(free <= tuning.ALMOST_FREE * tied)
