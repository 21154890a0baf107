"""A beam search for the swaps that bring the two qubits of each CNOT together.

It goes through the CNOTs in order, for many first layouts at once. A swap right after a CNOT on the
same pair takes one more CNOT and not three, and a move onto a site in ``|0>`` takes two.
"""

from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import networkx as nx
import numpy as np

from pl_nand.arguments import Array

_LOOKAHEAD, _TERMS = 120, 28
"""The later CNOTs that are looked at, and the heaviest pairs among them that are kept."""

_PER_STEP, _DECAY = 1.6, 0.7
"""The CNOTs that a step of distance is expected to cost, and their factor for each layer ahead."""

_SLACK = 6
"""A state that is so many CNOTs behind the best is dropped."""


class Move(IntEnum):
    CNOT = 0
    CNOT_AND_SWAP = 1
    BRIDGE = 2
    """A CNOT over a distance of two, which moves nothing."""
    SWAP = 3


class Segment(NamedTuple):
    """CNOTs that count ``weight`` times. If it ``is_closed``, all qubits end where they began."""

    pairs: Sequence[tuple[int, ...]]
    weight: int = 1
    is_closed: bool = True


class Sites:
    """A connected set of a chip's qubits, numbered from 0, with tables of its distances."""

    def __init__(self, graph: nx.Graph):
        self.labels, self.graph = list(graph), nx.convert_node_labels_to_integers(graph)
        self.distances = nx.floyd_warshall_numpy(self.graph, weight=None).astype(np.int16)
        most = max(1, *(degree for _, degree in self.graph.degree))
        # A site with fewer neighbours lists itself.
        self.neighbours = np.array([[*self.graph[s], *[s] * most][:most] for s in self.graph])
        onwards = self.distances[self.neighbours].argmin(axis=1)
        self.towards = np.take_along_axis(self.neighbours, onwards, axis=1)


class _States(NamedTuple):
    """One row for each state: where its qubits are and must end, and what it has cost."""

    sites: Array
    homes: Array
    costs: Array
    groups: Array
    """The first layout that it comes from."""
    trails: Array
    """The last of its recorded moves."""
    moves: Array
    """A further move that is not yet recorded, and its two sites."""

    def where(self, rows: Array) -> "_States":
        return _States(*(column[rows] for column in self))


class Beam:
    """The cheapest ways through some segments that are found from each of ``layouts``.

    Attributes:
        costs: The CNOTs from each layout.
        middles: For each, the layout at the end of the last segment, before it is put back.
    """

    def __init__(self, segments: Sequence[Segment], sites: Sites, layouts: Array, width: int):
        self._sites, self._width, self._history = sites, width, [np.array([[0, -1, 0, 0]])]
        self._keys = np.random.default_rng(0).integers(2**40, size=(2, layouts.shape[1]))
        count, layouts = len(layouts), layouts.astype(np.int16)
        self._recorded, self._count, zeros = 1, count, np.zeros(count, dtype=int)
        states = _States(
            layouts, layouts, zeros * 1.0, np.arange(count), zeros, np.zeros((count, 3), int)
        )
        for number, (pairs, self._weight, is_closed) in enumerate(segments):
            later = [pair for segment in segments[number + 1 :][:1] for pair in segment.pairs]
            states = states._replace(homes=states.sites if is_closed else 0 * states.sites)
            for index, (control, target) in enumerate(pairs):
                ahead = [*pairs[index + 1 :][:_LOOKAHEAD], *later[: _LOOKAHEAD * (not is_closed)]]
                self._look_at(
                    ahead[:_LOOKAHEAD], layouts.shape[1], len(pairs) - index if is_closed else None
                )
                states = self._through(states, control, target)
            self.middles = self._best_of_each(states).sites
            states = self._put_back(states) if is_closed else states
            states = self._recording(states._replace(moves=np.full_like(states.moves, -1)))
        self._last = self._best_of_each(states)
        self.costs = self._last.costs

    def moves(self, layout: int) -> list[list[tuple[Move, int, int]]]:
        """Return the moves in each segment, with the two sites of each. Some may not get home."""
        history, row = np.concatenate(self._history), self._last.trails[layout]
        segments: list[list[tuple[Move, int, int]]] = []
        while row:
            row, move, first, second = history[row].tolist()
            if move < 0:
                segments.append([])
            else:
                segments[-1].append((Move(move), first, second))
        return [moves[::-1] for moves in reversed(segments)]

    def _look_at(self, ahead: Sequence[tuple[int, ...]], size: int, left: int | None) -> None:
        """Weigh the distances within later pairs, and from home as a closed segment ends."""
        layers, weights = [0] * size, defaultdict[tuple[int, ...], float](float)
        for a, b in ahead:
            layer = max(layers[a], layers[b])
            weights[min(a, b), max(a, b)] += _PER_STEP * _DECAY ** (layer / 2) * (1 - _DECAY) * 2
            layers[a] = layers[b] = layer + 1
        heaviest = sorted(weights, key=weights.__getitem__, reverse=True)[:_TERMS]
        self._ahead = np.array(heaviest, dtype=int).reshape(-1, 2).T
        self._weights = np.minimum([weights[pair] for pair in heaviest], 2 * _PER_STEP)
        is_near = left is not None and left <= _LOOKAHEAD + 1
        self._to_home = _PER_STEP * (
            _DECAY ** (np.array(layers) / 2) if is_near else np.zeros(size)
        )

    def _scores(self, states: _States) -> Array:
        distances, (left, right) = self._sites.distances, self._ahead
        later = distances[states.sites[:, left], states.sites[:, right]] @ self._weights
        if self._to_home.any():
            later += distances[states.sites, states.homes] @ self._to_home
        return np.asarray(states.costs / self._weight + later)

    def _through(self, states: _States, control: int, target: int) -> _States:
        distances, done, scores = self._sites.distances, [], []
        best = np.full(self._count, np.inf)
        while len(states.costs):
            apart = distances[states.sites[:, control], states.sites[:, target]]
            near, two, far = (states.where(own) for own in (apart == 1, apart == 2, apart > 1))
            ends = near.sites[:, control], near.sites[:, target]
            over = two.sites[:, control], two.sites[:, target]
            middles = self._sites.towards[over]
            for own in (
                self._after(near, Move.CNOT, *ends, 1),
                self._after(near, Move.CNOT_AND_SWAP, *ends, 2),
                self._after(two, Move.BRIDGE, *over, 3 + _holds_a_qubit(two, middles)),
            ):
                done.append(own)
                scores.append(self._scores(own))
                np.minimum.at(best, own.groups, scores[-1])
            here = far.sites[:, [control, target]]
            steps, goals = self._sites.neighbours[here], here[:, ::-1, None]
            rows, side, way = np.nonzero(distances[steps, goals] < apart[apart > 1, None, None])
            closer = self._swapped(far.where(rows), here[rows, side], steps[rows, side, way])
            left = distances[closer.sites[:, control], closer.sites[:, target]]
            expected = self._scores(closer) + 2 * left - 1
            hopeful = expected < best[closer.groups] + _SLACK
            states = self._recording(self._kept(closer.where(hopeful), expected[hopeful]))
        joined = _States(*map(np.concatenate, zip(*done, strict=True)))
        return self._recording(self._kept(joined, np.concatenate(scores)))

    def _put_back(self, states: _States) -> _States:
        """Swap towards home. A state that does not get there pays for exchanges along paths."""
        distances, finished = self._sites.distances, []
        for _ in range(distances[states.sites, states.homes].sum(axis=1).min() * 2 + 8):
            away = distances[states.sites, states.homes]
            by_paths = self._weight * 3 * np.maximum(2 * away - 1, 0).sum(axis=1)
            finished.append(self._best_of_each(states._replace(costs=states.costs + by_paths)))
            steps = self._sites.neighbours[states.sites]
            rows, qubit, way = np.nonzero(
                distances[steps, states.homes[..., None]] < away[..., None]
            )
            if not len(rows):
                break
            closer = self._swapped(
                states.where(rows), states.sites[rows, qubit], steps[rows, qubit, way]
            )
            left = distances[closer.sites, closer.homes] ** 1.2
            states = self._recording(
                self._kept(closer, closer.costs / self._weight + 2 * left.sum(axis=1))
            )
        states = _States(*map(np.concatenate, zip(*finished, strict=True)))
        return self._best_of_each(states._replace(sites=states.homes))

    def _swapped(self, states: _States, first: Array, second: Array) -> _States:
        return self._after(states, Move.SWAP, first, second, 2 + _holds_a_qubit(states, second))

    def _after(
        self, states: _States, move: Move, first: Array, second: Array, cnots: int | Array
    ) -> _States:
        sites = states.sites
        if move in (Move.SWAP, Move.CNOT_AND_SWAP):
            a, b = first[:, None].astype(np.int16), second[:, None].astype(np.int16)
            sites = np.where(sites == a, b, np.where(sites == b, a, sites))
        moves = np.column_stack([np.full(len(first), move), first, second])
        return states._replace(sites=sites, costs=states.costs + self._weight * cnots, moves=moves)

    def _kept(self, states: _States, scores: Array) -> _States:
        """Return the best few distinct states of each group."""
        order = np.lexsort((scores, states.groups))
        keys = states.sites @ self._keys[0] + states.homes @ self._keys[1] + states.groups
        order = order[np.sort(np.unique(keys[order], return_index=True)[1])]
        groups = states.groups[order]
        return states.where(
            order[np.arange(len(order)) - np.searchsorted(groups, groups) < self._width]
        )

    def _best_of_each(self, states: _States) -> _States:
        order = np.lexsort((states.costs, states.groups))
        return states.where(order[np.unique(states.groups[order], return_index=True)[1]])

    def _recording(self, states: _States) -> _States:
        self._history.append(np.column_stack([states.trails, states.moves]).astype(np.int32))
        self._recorded += (count := len(states.trails))
        return states._replace(trails=np.arange(self._recorded - count, self._recorded))


def _holds_a_qubit(states: _States, sites: Array) -> Array:
    return np.asarray((states.sites == sites[:, None]).any(axis=1))
