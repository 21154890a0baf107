"""The product formulas that `evolve` trains on any graph."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.catalogue import Candidate, Request
from pl_nand.ansatz.model import Model, StepModel
from pl_nand.ansatz.space import Space
from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.methods.splitting.split_walk import SplitWalk, split_walk, terms_of
from pl_nand.methods.splitting.splitting import Free, Tied
from pl_nand.search.choice import cheapest
from pl_nand.search.family import Family
from pl_nand.search.routes import Trained, Untrained
from pl_nand.search.training import train_towards

_MAX_FREE_NODES = 128
_ALMOST_FREE = 1.2
"""A term is untied where that multiplies its CNOTs by no more than this."""

_FREE_GAIN = 0.75


@dataclass(frozen=True)
class Split:
    """A route: train product formulas on the graph's terms."""

    graph: Graph

    def __call__(self, request: Request, ceiling: float) -> Candidate | None:
        graph, tied = self.graph, Stages(self.graph)
        best = cheapest([Trained(tied), Untrained(tied)], request, ceiling)
        free = tuple(k for k, term in enumerate(terms_of(graph)) if _is_almost_free(term))
        if not free or graph.count_nodes() > _MAX_FREE_NODES:
            return best
        # Free angles are dear to train, and save a few stages at most.
        fewest = 1
        if best is not None:
            fewest = max(1, int(_FREE_GAIN * vars(best.walk)["num_stages"]))
            ceiling = best.walk.cnots(request.num_work)
        return cheapest([Trained(FreeStages(graph, free, fewest))], request, ceiling) or best


@dataclass(frozen=True)
class Stages(Family):
    """A member's size is its number of second-order stages."""

    sizes, longest_block, restarts, whole_up_to = range(1, 31), 14.0, 4, 64
    size_per_time, size_per_digit = 0.6, 3.0

    def formula(self, time: float, stages: Array) -> Candidate:
        angles = time * product_formula(len(terms_of(self.graph)), stages)[1]
        return Candidate(SplitWalk, split_walk(self.graph, len(stages), ()), (angles,))


@dataclass(frozen=True)
class FreeStages(Stages):
    """The same with some terms free, trained after the tied angles have found a basin."""

    free: tuple[int, ...]
    fewest: int

    whole_up_to = 0

    def first_size(self, time: float) -> int:
        return max(self.fewest, super().first_size(time))

    def member(self, time: float, size: int) -> Candidate:
        walk = split_walk(self.graph, size, self.free)
        return Candidate(SplitWalk, walk, (walk.untied(super().member(time, size).angles),))

    def starts(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        tied, walk = Stages(self.graph), split_walk(self.graph, size, self.free)
        models = tied.models(tied.member(time, size), time)
        for start in tied.starts(time, size, rng):
            yield walk.untied(train_towards(models, start, 0.0).angles)

    def models(self, member: Candidate, time: float) -> list[Model]:
        steps = member.walk.steps
        tied = {step.index for step in steps if not isinstance(step.part, Free)}
        return [StepModel(steps, 1, Space(self.graph), time, frozen=tied)]


def _is_almost_free(term: object) -> bool:
    if not isinstance(term, Tied):
        return False
    tied, free = np.sum([(piece.tied_cnots, piece.free_cnots) for piece in term.pieces], axis=0)
    return bool(free <= _ALMOST_FREE * tied)
