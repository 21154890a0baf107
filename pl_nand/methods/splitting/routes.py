"""The product formulas that `evolve` trains on any graph."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.model import Model, StepModel
from pl_nand.ansatz.part import Part
from pl_nand.ansatz.space import Space
from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.methods.splitting.parts import Free, Tied
from pl_nand.methods.splitting.split_walk import (
    SplitWalk,
    Terms,
    each_part,
    stages_of,
    terms_by_edges,
)
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.request import Request, Route
from pl_nand.search.routes import Trained, Untrained, cheapest
from pl_nand.search.training import train_towards
from pl_nand.templates.walk_template import WalkTemplate, flat_angles


@dataclass(frozen=True)
class Split(Route):
    """Product formulas on sums of matchings and the potential, or else on the kind's own parts."""

    graph: Graph
    by_edges: bool = True

    def __str__(self) -> str:
        return "the best of these by " + ("matchings" if self.by_edges else "the kind's parts")

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        graph, terms = self.graph, terms_by_edges(self.graph) if self.by_edges else None
        tied, steps = (
            (Stages if self.by_edges else KindStages)(graph, terms),
            each_part(graph, terms).steps,
        )
        if len(steps) == 1:
            # A single part is exact, however large its norm.
            return tied.member(request.time, 1)
        found = cheapest([Trained(tied), Untrained(tied)], request, ceiling)
        free = tuple(step.index for step in steps if _is_almost_free(step.part))
        if free and graph.count_nodes() <= tuning.MAX_FREE_NODES:
            # Free angles are dear to train, and save a few stages at most.
            fewest = 1
            if found is not None:
                fewest = max(1, int(tuning.FREE_GAIN * found[1].hyperparameters["num_stages"]))
                ceiling = request.cnots(found[1])
            found = (
                cheapest([Trained(FreeStages(graph, terms, free, fewest))], request, ceiling)
                or found
            )
        return found[1] if found else None


@dataclass(frozen=True)
class Stages(Family):
    """A member's size is its number of second-order stages."""

    terms: Terms | None

    name, growth = "stages", tuning.STAGES

    def formula(self, time: float, stages: Array) -> SplitWalk:
        shares = product_formula(len(each_part(self.graph, self.terms).steps), stages)[1]
        return SplitWalk(time * shares, self.graph, self.wires, len(stages), terms=self.terms)


class KindStages(Stages):
    growth = tuning.KIND_STAGES


@dataclass(frozen=True)
class FreeStages(Stages):
    """The same with some parts free, trained after the tied angles have found a basin."""

    free: tuple[int, ...]
    fewest: int

    name, growth = "stages with an angle for each edge", tuning.FREE_STAGES

    def first_size(self, time: float) -> int:
        return max(self.fewest, super().first_size(time))

    def member(self, time: float, size: int) -> SplitWalk:
        angles = self._untied(flat_angles(super().member(time, size)), size)
        return SplitWalk(angles, self.graph, self.wires, size, free=self.free, terms=self.terms)

    def guesses(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        tied = Stages(self.graph, self.terms)
        models = tied.models(tied.member(time, size), time)
        for start in tied.guesses(time, size, rng):
            yield self._untied(train_towards(models, start, 0.0).angles, size)

    def models(self, member: WalkTemplate, time: float) -> list[Model]:
        steps = stages_of(self.graph, member.hyperparameters["num_stages"], self.free, self.terms)[
            0
        ].steps
        tied = {step.index for step in steps if not isinstance(step.part, Free)}
        return [StepModel(steps, 1, Space(self.graph), time, frozen=tied)]

    def _untied(self, tied: Array, size: int) -> Array:
        weights = stages_of(self.graph, size, self.free, self.terms)[1]
        return np.concatenate([angle * own for angle, own in zip(tied, weights, strict=True)])


def _is_almost_free(part: Part) -> bool:
    if not isinstance(part, Tied):
        return False
    tied, free = np.sum([(piece.tied_cnots, piece.free_cnots) for piece in part.pieces], axis=0)
    return bool(free <= tuning.ALMOST_FREE * tied)
