"""The search for the fewest CZs with which a fit reaches its goal."""

import itertools
import math
from collections.abc import Iterator
from functools import cache

import networkx as nx
import numpy as np

from pl_nand.methods.fitted.cz_circuit import CZCircuit, Pair, Pairs
from pl_nand.methods.fitted.descent import descend
from pl_nand.methods.fitted.goal import Goal
from pl_nand.progress import report

_ITERATIONS = 80
_DEAREST_ITERATION = 1e7
_PATIENCE_ITERATIONS, _PATIENCE_WORK, _PATIENCES = 250, 3e7, 3
_EXTRA_CZS = (0, 0, 1, 1, 2, 4, 8, 16, 32, 64)
_TRIES_ON_TWO_WIRES = 4


def shortest_fit(
    goal: Goal, tolerance: float, coupling: Pairs | None = None, ceiling: float = math.inf
) -> CZCircuit | None:
    """Find one circuit below ``ceiling`` CZs, then take CZs away for as long as a refit succeeds.

    Args:
        coupling: The wires that may share a CZ. The default is all pairs.
    """
    fitter = _Fitter(goal, tolerance, coupling)
    best = fitter.first(enough_czs(goal), ceiling)
    if best is None and ceiling > enough_czs(goal):
        return None
    count, stride = len(best.pairs) if best else int(ceiling), 1
    fitter.allow_work(count)
    while count > 0 and fitter.work_left > 0:
        # A goal with structure can need far fewer, so each success doubles the next cut.
        stride = min(stride, count)
        smaller = fitter.fresh(count - stride) if stride > 1 else fitter.one_fewer(best, count)
        if smaller is not None:
            best, count, stride = smaller, count - stride, 2 * stride
        elif stride == 1:
            break
        else:
            stride = 1
    return best


def quick_fit(goal: Goal, tolerance: float) -> CZCircuit | None:
    """Return a circuit with about 1% more CZs than it needs, which a fit finds at the first try."""
    return _Fitter(goal, tolerance, None).first(math.ceil(1.01 * enough_czs(goal)), math.inf)


def enough_czs(goal: Goal) -> int:
    """Return the CZs that give a circuit as many useful angles as the goal has freedoms."""
    # The first turn about Z on each wire is lost on one column, and within a free diagonal.
    useful = 2 * goal.num_wires
    if goal.groups is None:
        useful += 1 if goal.inputs.shape[1] == 1 else 1 + goal.num_wires
    return max(0, math.ceil((goal.freedoms - useful) / 4))


def can_fit(num_wires: int, num_columns: int) -> bool:
    """Whether a fit of so many columns ends within seconds."""
    freedoms = num_columns * (2 ** (num_wires + 1) - num_columns)
    return _iteration_work(num_wires, num_columns, freedoms // 4) <= _DEAREST_ITERATION


def _iteration_work(num_wires: int, num_columns: int, num_czs: int) -> float:
    each_cz = 400 + 4**num_wires * (8 + num_columns) / 100
    return float(12_000 + num_czs * each_cz + num_czs**3 / 25)


class _Fitter:
    """Fits of one goal, from seeded starts, with a count of the work that they took."""

    def __init__(self, goal: Goal, tolerance: float, coupling: Pairs | None):
        self._goal, self._tolerance, self._rng = goal, tolerance, np.random.default_rng(0)
        self._pairs = coupling or tuple(itertools.combinations(range(goal.num_wires), 2))
        self._patience = self.work_left = 0.0

    def allow_work(self, count: int) -> None:
        self._patience = min(_PATIENCE_ITERATIONS * self._work(count), _PATIENCE_WORK)
        self.work_left = _PATIENCES * self._patience

    def first(self, fewest: int, ceiling: float) -> CZCircuit | None:
        counts = (fewest + extra for extra in _EXTRA_CZS if fewest + extra < ceiling)
        return next(filter(None, map(self.fresh, counts)), None)

    def fresh(self, count: int, *, shuffled: bool = False) -> CZCircuit | None:
        """Fit a pattern of bricks, or pairs in a random order, from random gates."""
        if shuffled and len(self._pairs) > 1:
            order = np.cumsum(self._rng.integers(1, len(self._pairs), count)) % len(self._pairs)
            pairs = tuple(self._pairs[k] for k in order)
        else:
            pairs = _bricks(self._pairs, count)
        return self._fit(CZCircuit.random(self._goal.num_wires, pairs, self._rng))

    def one_fewer(self, longer: CZCircuit | None, count: int) -> CZCircuit | None:
        limit = max(self.work_left - self._patience, 0)
        # Two wires have one pattern of each length, which needs no long search.
        most = None if self._pairs[1:] and count > 1 else _TRIES_ON_TWO_WIRES * self._goal.num_wires
        for found in itertools.islice(self._tries(longer, count - 1), most):
            if found or self.work_left <= limit:
                return found
        return None

    def _tries(self, longer: CZCircuit | None, count: int) -> Iterator[CZCircuit | None]:
        """In turn, start afresh, and take one CZ out of a longer circuit."""
        yield self.fresh(count)
        if longer is not None:
            for dropped in self._rng.permutation(len(longer.pairs)).tolist():
                yield self._fit(longer.without(dropped))
                yield self.fresh(count, shuffled=True)
        while True:
            yield self.fresh(count, shuffled=True)

    def _fit(self, start: CZCircuit) -> CZCircuit | None:
        circuit, error, iterations = descend(self._goal, start, self._tolerance, _ITERATIONS)
        self.work_left -= (iterations + 1) * self._work(len(start.pairs))
        report(f"fitted {len(start.pairs)} CNOTs, error {error:.1e}")
        return circuit if error <= self._tolerance else None

    def _work(self, count: int) -> float:
        return _iteration_work(self._goal.num_wires, self._goal.inputs.shape[1], count)


@cache
def _bricks(allowed: Pairs, count: int) -> Pairs:
    """Return pairs that spread from the centre to every wire, and then go round in laps.

    A wire with one neighbour soon has all the angles that it can use, so it skips every other lap.
    """
    if not count:
        return ()
    coupling = nx.Graph(allowed)
    opening = [(min(e), max(e)) for e in nx.bfs_edges(coupling, min(nx.center(coupling)))]
    whole: list[Pair] = []
    while len(whole) < len(allowed):
        busy: set[int] = set()
        for pair in allowed:
            if pair not in whole and busy.isdisjoint(pair):
                whole.append(pair)
                busy.update(pair)
    inner = [pair for pair in whole if min(coupling.degree[wire] for wire in pair) > 1]
    rounds = inner + whole if len(inner) > 1 else whole
    pairs = itertools.chain(opening, itertools.cycle(rounds))
    unrepeated = (pair for pair, _ in itertools.groupby(pairs)) if allowed[1:] else pairs
    return tuple(itertools.islice(unrepeated, count))
