"""Fitting a pattern of CNOTs to a graph on few wires."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.methods.fitted.fitted_evolution import FittedEvolution
from pl_nand.methods.fitted.pattern import Pattern, count_angles
from pl_nand.search.request import Pairs, Request, Route
from pl_nand.search.training import train_towards

MAX_FITTED_WIRES = 4


class _Effort(NamedTuple):
    """The iterations of one fit, the work for one CNOT fewer, and the work in all."""

    iterations: int
    patience: float
    work: float


_ON_FEW_WIRES, _ON_FOUR_WIRES = _Effort(60, 1.2e7, 2.2e7), _Effort(400, 4e7, 1.5e8)
_TRIES_WITH_ENOUGH = 2


@dataclass(frozen=True)
class Fitted(Route):
    """Find one pattern that fits, then take CNOTs away for as long as a refit succeeds."""

    graph: Graph

    def __str__(self) -> str:
        return "fitted pattern of CNOTs"

    def follow(self, request: Request, ceiling: float) -> FittedEvolution | None:
        size, enough = self.graph.num_wires, self._enough_cnots()
        # On four wires a fit takes seconds, and rarely gets far below the count of its angles.
        if size > MAX_FITTED_WIRES or ceiling <= (enough if size == MAX_FITTED_WIRES else 0):
            return None
        fitter = _Fitter(self.graph, self._pairs(request.coupling), request)
        best = None
        if ceiling > enough:
            counts = (
                enough + extra for extra in (0, 1, 2, 4, 8, 16, 32) if enough + extra < ceiling
            )
            tries = (fitter.fresh(count) for count in counts for _ in range(_TRIES_WITH_ENOUGH))
            best = next(filter(None, tries), None)
            if best is None:
                return None
        count = int(len(best.hyperparameters["pairs"]) if best else ceiling)
        while count > 0 and not fitter.is_spent and (smaller := fitter.shortened(best, count - 1)):
            best, count = smaller, count - 1
        return best

    def _enough_cnots(self) -> int:
        """Return the CNOTs that give as many angles as the nodes' columns have freedoms."""
        nodes, size = self.graph.count_nodes(), self.graph.num_wires
        freedoms = nodes * (2 ** (size + 1) - nodes)
        return max(0, math.ceil((freedoms - count_angles(size, 0)) / 4))

    def _pairs(self, coupling: Pairs | None) -> Pairs:
        """Return the allowed pairs, ordered so that neighbours share as few wires as can be."""
        pairs = coupling or itertools.combinations(range(self.graph.num_wires), 2)
        remaining, ordered = sorted(pairs), list[tuple[int, int]]()
        while remaining:
            last = set(ordered[-1]) if ordered else set()
            ordered.append(min(remaining, key=lambda pair: len(last & set(pair))))
            remaining.remove(ordered[-1])
        return tuple(ordered)


class _Fitter:
    def __init__(self, graph: Graph, pairs: Pairs, request: Request):
        self._graph, self._pairs, self._request = graph, pairs, request
        self._effort = _ON_FOUR_WIRES if graph.num_wires == MAX_FITTED_WIRES else _ON_FEW_WIRES
        self._rng, self._spent = np.random.default_rng(0), 0.0

    @property
    def is_spent(self) -> bool:
        return self._spent >= self._effort.work

    def fresh(self, count: int, *, shuffled: bool = False) -> FittedEvolution | None:
        """Fit the pairs in turn, or in a random order, from random angles."""
        order = np.arange(count)
        if shuffled and len(self._pairs) > 1:
            order = np.cumsum(self._rng.integers(1, len(self._pairs), count))
        start = self._rng.normal(size=count_angles(self._graph.num_wires, count))
        return self._fit(tuple(self._pairs[k % len(self._pairs)] for k in order), start)

    def shortened(self, longer: FittedEvolution | None, count: int) -> FittedEvolution | None:
        limit = min(self._spent + self._effort.patience, self._effort.work)
        # Two wires have one pattern of each length, which needs no long search.
        tries = itertools.islice(self._tries(longer, count), None if self._pairs[1:] else 4)
        for found in tries:
            if found or self._spent >= limit:
                return found
        return None

    def _tries(
        self, longer: FittedEvolution | None, count: int
    ) -> Iterator[FittedEvolution | None]:
        """In turn, take one CNOT out of a longer pattern, and start afresh."""
        if longer is not None:
            pairs = longer.hyperparameters["pairs"]
            for dropped in self._rng.permutation(len(pairs)).tolist():
                first = count_angles(self._graph.num_wires, dropped)
                start = np.delete(longer.data[0], range(first, first + 4))
                yield self._fit(pairs[:dropped] + pairs[dropped + 1 :], start)
                yield self.fresh(count, shuffled=True)
        while True:
            yield self.fresh(count, shuffled=True)

    def _fit(self, pairs: Pairs, start: Array) -> FittedEvolution | None:
        graph, goal = self._graph, self._request.error * (1 - 1e-6)
        models = Pattern(graph, pairs).models(self._request.time)
        trail = train_towards(models, start, goal, self._effort.iterations)
        self._spent += (len(trail.values) + 2) * models[0].work
        if trail.values[-1] > goal:
            return None
        return FittedEvolution(trail.angles, graph, range(graph.num_wires), pairs)
