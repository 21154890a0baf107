"""The fewest CZs that reach a goal, in one fit or in a sequence of narrow ones."""

import itertools
import math
from functools import cache

import networkx as nx
import numpy as np

from pl_nand import effort
from pl_nand.arguments import Array
from pl_nand.methods.fitted.cz_circuit import CZCircuit, Local, Pair
from pl_nand.methods.fitted.descent import Descent, Goal, descend
from pl_nand.methods.fitted.spectral_evolution import nearest_isometry
from pl_nand.progress import report
from pl_nand.search import tuning
from pl_nand.search.request import Pairs


def shortest_fit(
    goal: Goal, tolerance: float, coupling: Pairs | None = None, ceiling: float = math.inf
) -> CZCircuit | None:
    """Find one circuit below ``ceiling`` CZs, then take CZs away for as long as a refit succeeds.

    Args:
        coupling: The wires that may share a CZ. The default is all pairs.
    """
    fitter, enough = _Fitter(goal, tolerance, coupling), enough_czs(goal)
    best = fitter.first(enough + enough // tuning.SPARE_ONE_IN, ceiling)
    if best is None and ceiling > enough + 1:
        return None
    count = len(best.pairs) if best else math.ceil(ceiling)
    limit = fitter.spent + tuning.SHORTENING_WORK * effort.patience()
    stride = finest = 1 if count < tuning.LARGE_FIT else count // tuning.CUT_ONE_IN
    while count > 0 and fitter.spent < limit and effort.left():
        # A goal with structure can need far fewer, so each success doubles the next cut.
        stride, smaller = min(stride, count), None
        with effort.interruptible():
            smaller = (
                fitter.fresh(count - stride) if stride > 1 else fitter.shortened(best, count - 1)
            )
        if smaller is not None:
            best, count, stride = smaller, count - stride, 2 * stride
        elif stride <= finest:
            break
        else:
            stride = finest
    return best


def quick_fit(goal: Goal, tolerance: float) -> CZCircuit | None:
    """Return a circuit with a few more CZs than it needs, which a fit finds at the first try."""
    return _Fitter(goal, tolerance, None).first(
        math.ceil(tuning.LEAF_SLACK * enough_czs(goal)), math.inf
    )


def enough_czs(goal: Goal) -> int:
    """Return the CZs that give a circuit as many useful angles as the goal has freedoms."""
    # The first rotation about Z on each wire is lost on one column, and within a free diagonal.
    useful = 2 * goal.num_wires
    if goal.groups is None:
        useful += 1 if goal.inputs.shape[1] == 1 else 1 + goal.num_wires
    return max(0, math.ceil((goal.freedoms - useful) / 4))


def can_fit(num_wires: int, num_columns: int) -> bool:
    """Whether a fit of so many columns ends within seconds."""
    return fit_work(num_wires, num_columns) <= tuning.LARGEST_FIT_WORK


def fit_work(num_wires: int, num_columns: int) -> float:
    """Return about the work of one fit that succeeds."""
    freedoms = num_columns * (2 ** (num_wires + 1) - num_columns)
    return tuning.USUAL_FIT_ITERATIONS * _iteration_work(num_wires, num_columns, freedoms // 4)


def _iteration_work(num_wires: int, num_columns: int, num_czs: int) -> float:
    each_cz = 400 + 4**num_wires * (8 + num_columns) / 100
    return float(12_000 + num_czs * each_cz + num_czs**3 / 25)


class _Fitter:
    """Fits of one goal from seeded starts.

    Attributes:
        spent: The work that they have taken.
    """

    def __init__(self, goal: Goal, tolerance: float, coupling: Pairs | None):
        self._goal, self._tolerance, self._rng = goal, tolerance, np.random.default_rng(0)
        self._pairs = coupling or tuple(itertools.combinations(range(goal.num_wires), 2))
        self.spent = 0.0

    def first(self, fewest: int, ceiling: float) -> CZCircuit | None:
        counts = (fewest + extra for extra in tuning.EXTRA_CZS if fewest + extra < ceiling)
        return next(filter(None, map(self.fresh, counts)), None)

    def fresh(self, count: int) -> CZCircuit | None:
        """Fit a pattern of bricks, from random gates."""
        circuit, error, _ = self._fit(self._random(_bricks(self._pairs, count)))
        return circuit if error <= self._tolerance else None

    def shortened(self, longer: CZCircuit | None, count: int) -> CZCircuit | None:
        """Try other patterns, for longer where the goal has structure or a try comes close."""
        begun, closest = self.spent, self._fit(self._random(_bricks(self._pairs, count)))
        has_structure = longer is not None and count < enough_czs(self._goal) - 2
        for tried in range(tuning.TRIES_PER_PATTERN * len(self._pairs) ** count):
            is_close = closest.error <= tuning.NEAR_MISS * self._tolerance
            iterations = tuning.LONG_PATIENCE if has_structure or is_close else tuning.PATIENCE
            patience = min(iterations * self._work(count), tuning.PATIENCE_WORK) * effort.patience()
            if (
                closest.error <= self._tolerance
                or self.spent >= begun + patience
                or not effort.left()
            ):
                break
            if tried % 3 == 0 and longer is not None:
                start = longer.without(int(self._rng.integers(count + 1)))
            elif tried % 3 == 2 and count:
                start = self._with_one_moved(closest.circuit)
            else:
                start = self._random(self._shuffled(count))
            closest = min(closest, self._fit(start), key=lambda descent: descent.error)
        return closest.circuit if closest.error <= self._tolerance else None

    def _random(self, pairs: Pairs) -> CZCircuit:
        return CZCircuit.random(self._goal.num_wires, pairs, self._rng)

    def _shuffled(self, count: int) -> Pairs:
        """Return pairs in a random order, in which none follows itself if that can be helped."""
        order = np.cumsum(self._rng.integers(1, max(2, len(self._pairs)), count))
        return tuple(self._pairs[k % len(self._pairs)] for k in order)

    def _with_one_moved(self, circuit: CZCircuit) -> CZCircuit:
        old, new = self._rng.integers(len(circuit.pairs), size=2).tolist()
        kept, added = circuit.without(old), self._random(self._shuffled(2)[1:])
        pairs = kept.pairs[:new] + added.pairs + kept.pairs[new:]
        return CZCircuit(pairs, kept.first, np.insert(kept.after, new, added.after, axis=0))

    def _fit(self, start: CZCircuit) -> Descent:
        descent = descend(self._goal, start, self._tolerance)
        work = (descent.iterations + 1) * self._work(len(start.pairs))
        self.spent += work
        effort.spend(work)
        report(f"fitted {len(start.pairs)} CNOTs, error {descent.error:.1e}")
        return descent

    def _work(self, count: int) -> float:
        return _iteration_work(*self._goal.shape, count)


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


def sequential_preparation(
    columns: Array, tolerance: float, coupling: Pairs | None, ceiling: float, widest: int
) -> CZCircuit | None:
    """Return a circuit below ``ceiling`` CZs that takes the first basis states to some columns.

    This is the sequential preparation of a matrix product state. Backwards, each isometry is a fit
    on at most ``widest`` wires, and leaves the top one in ``|0>``.
    It costs what the entanglement with the wires below asks for. A coupling must hold the wires in
    a row.
    """
    num_wires, count = len(columns).bit_length() - 1, columns.shape[1]
    # What the isometries leave behind is orthogonal, so their errors add up in squares.
    share = tolerance / (2 * math.sqrt(num_wires * count))
    gates: list[Local | Pair] = []
    for top in range(num_wires):
        goal = _next_isometry(columns, share, widest)
        if goal is None or ceiling <= 0 or enough_czs(goal) > 2 * ceiling + 2:
            return None
        fit = shortest_fit(goal, share, _among(coupling, top, goal.num_wires), ceiling)
        if fit is None:
            return None
        gates[:0], ceiling = fit.gates(top), ceiling - len(fit.pairs)
        if goal.groups is None:
            break
        undo = fit.apply(np.eye(len(goal.inputs), len(goal.inputs) // 2)).conj().T
        columns = (undo @ columns.reshape(len(goal.inputs), -1)).reshape(-1, count)
    return CZCircuit.of(num_wires, gates)


def _next_isometry(columns: Array, tolerance: float, widest: int) -> Goal | None:
    """Return the goal on the fewest top wires of which the columns use at most half the states.

    If there is none, the goal is the columns themselves.
    """
    size, count = columns.shape
    for width in range(1, size.bit_length() - 1):
        vectors, weights, _ = np.linalg.svd(columns.reshape(2**width, -1), full_matrices=False)
        rank = int((np.sqrt(np.cumsum(weights[::-1] ** 2)) > tolerance).sum()) or 1
        if width > widest or not can_fit(width, min(rank, 2 ** (width - 1))):
            return None
        if rank <= 2 ** (width - 1):
            return Goal(np.eye(2**width, rank), vectors[:, :rank], np.zeros(rank, dtype=int))
    whole = Goal(np.eye(size, count), nearest_isometry(columns))
    return whole if whole.num_wires <= widest and can_fit(*whole.shape) else None


def _among(coupling: Pairs | None, top: int, width: int) -> Pairs | None:
    if coupling is None:
        return None
    return tuple((a - top, b - top) for a, b in coupling if top <= a and b < top + width)
