"""Where on a chip the qubits begin."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

import networkx as nx
import numpy as np

from pl_nand.arguments import Array
from pl_nand.chips.beam import Beam, Sites
from pl_nand.chips.routing import MAX_SEARCHED_CNOTS, Routing
from pl_nand.gates.circuit import Section

_LAYOUTS, _NARROW, _FINALISTS = 48, 10, 4
"""A generation routes so many layouts, each with a beam so narrow. The best few get a wide one."""

_ANNEALING_STEPS = 60
"""For each qubit."""

_EMBEDDING_STEPS = 30_000

_READOUT_WEIGHT = 0.5
"""A misread bit harms less than a faulty gate, since it can be corrected."""


def best_routing(routing: Routing, sites: Sites, work: float) -> tuple[list[Section], Array]:
    """Return the gates on the sites' labels, and the layout from which they were cheapest.

    Annealing gives the first layouts. Each later generation has the best ones so far, changed a
    little, and the layouts at which those ended. ``work`` counts states times CNOTs.
    """
    rng = np.random.default_rng(0)
    if not routing.size:
        layout = np.arange(len(routing.qubits))
        return routing.gates(sites, layout, [[] for _ in routing.segments]), layout
    layouts = _annealed(routing, sites, rng)
    if routing.size > MAX_SEARCHED_CNOTS:
        return routing.from_layout(sites, layouts[0]), layouts[0]
    states = work / max(routing.size, 1)
    layouts, costs = layouts[: max(_FINALISTS, int(states / 2 / _NARROW))], np.zeros(0)
    known = layouts[:0]
    for _ in range(max(1, int(0.7 * states / (_LAYOUTS * _NARROW)))):
        beam = Beam(routing.segments, sites, layouts, _NARROW)
        known, firsts = np.unique(np.vstack([known, layouts]), axis=0, return_index=True)
        costs = np.append(costs, beam.costs)[firsts]
        known, costs = known[np.argsort(costs, kind="stable")], np.sort(costs)
        if costs[0] == sum(len(own.pairs) * own.weight for own in routing.segments):
            break
        parents = known[(rng.random(_LAYOUTS) ** 2 * min(len(known), 12)).astype(int)]
        for _ in range(3):
            parents = np.where(
                rng.random((_LAYOUTS, 1)) < 0.6, _changed(parents, sites, rng), parents
            )
        layouts = np.vstack([beam.middles[np.argsort(beam.costs)[:6]], parents[6:]])
    finalists = known[:_FINALISTS]
    beam = Beam(
        routing.segments, sites, finalists, int(np.clip(0.3 * states / _FINALISTS, _NARROW, 500))
    )
    best = int(beam.costs.argmin())
    if beam.costs[best] > costs[0]:
        beam, best = Beam(routing.segments, sites, known[:1], _NARROW), 0
    return routing.gates(sites, finalists[best], beam.moves(best)), finalists[best]


def least_noisy(
    used: Mapping[tuple[Hashable, Hashable], int], qubits: Sequence[Hashable], chip: nx.Graph
) -> dict[Hashable, Hashable]:
    """Return other qubits with the same pairs among them, on which a circuit errs least.

    ``used`` counts the CNOTs on each pair. The search is by branch and bound.
    """
    pattern = nx.empty_graph(qubits)
    pattern.add_weighted_edges_from((*pair, count) for pair, count in used.items())
    root = max(qubits, key=pattern.degree(weight="weight"))
    order = list(dict.fromkeys([*nx.dfs_preorder_nodes(pattern, root), *qubits]))
    least_gate = min((error for *_, error in chip.edges(data="error")), default=0)

    def added(qubit: Hashable, site: Hashable, placed: Mapping[Hashable, Hashable]) -> float:
        total = _READOUT_WEIGHT * chip.nodes[site]["error"]
        for other in (other for other in pattern[qubit] if other in placed):
            error = chip[site].get(placed[other], {"error": math.inf})["error"]
            total += pattern[qubit][other]["weight"] * (error - least_gate)
        return float(total)

    best = {qubit: qubit for qubit in order}
    least = sum(added(q, q, {o: o for o in order[:k]}) for k, q in enumerate(order))
    waiting: list[tuple[float, dict[Hashable, Hashable]]] = [(0.0, {})]
    for _ in range(_EMBEDDING_STEPS):
        if not waiting:
            break
        noise, placed = waiting.pop()
        if noise < least and len(placed) == len(order):
            least, best = noise, placed
        elif noise < least:
            qubit = order[len(placed)]
            near = next((chip[placed[other]] for other in pattern[qubit] if other in placed), chip)
            free = (site for site in near if site not in placed.values())
            options = [
                (noise + added(qubit, site, placed), placed | {qubit: site}) for site in free
            ]
            waiting += sorted(options, key=lambda option: -option[0])
    return best


def _annealed(routing: Routing, sites: Sites, rng: np.random.Generator) -> Array:
    """Return layouts in which the qubits that share many CNOTs are close, the closest first."""
    counts, size = Counter[tuple[int, ...]](), len(routing.qubits)
    for pairs, weight, _ in routing.segments:
        counts.update(
            {pair: weight * n for pair, n in Counter(map(tuple, map(sorted, pairs))).items()}
        )
    (left, right), weights = np.array(list(counts)).T, np.array(list(counts.values()))

    def lengths(layouts: Array) -> Array:
        return np.asarray(sites.distances[layouts[:, left], layouts[:, right]] @ weights)

    # Each qubit starts as near as it can to those before it, from a random site on.
    busiest_first = nx.Graph(sorted(counts, key=counts.__getitem__, reverse=True))
    busiest_first.add_nodes_from(range(size))
    order = list(nx.dfs_preorder_nodes(busiest_first))
    layouts, rows = np.zeros((_LAYOUTS, size), dtype=int), np.arange(_LAYOUTS)
    taken = np.zeros((_LAYOUTS, len(sites.labels)))
    for done, qubit in enumerate(order):
        pulls = [counts[min(qubit, other), max(qubit, other)] for other in order[:done]]
        far = np.einsum(
            "lqs,q->ls", sites.distances[layouts[:, order[:done]]], np.array(pulls, float)
        )
        layouts[:, qubit] = (far + taken + rng.random(taken.shape)).argmin(axis=1)
        taken[rows, layouts[:, qubit]] = np.inf
    current = lengths(layouts)
    for heat in np.median(weights) * np.geomspace(1.5, 0.1, _ANNEALING_STEPS * size):
        trial = _changed(layouts, sites, rng)
        is_taken = (own := lengths(trial)) <= current - heat * np.log(rng.random(_LAYOUTS))
        layouts[is_taken], current[is_taken] = trial[is_taken], own[is_taken]
    return layouts[np.argsort(current, kind="stable")]


def _changed(layouts: Array, sites: Sites, rng: np.random.Generator) -> Array:
    """Move one qubit of each layout a step or two, in exchange with whatever is there."""
    count, size = layouts.shape
    first = second = layouts[np.arange(count), rng.integers(size, size=count)]
    for _ in range(rng.integers(1, 4)):
        second = sites.neighbours[second, rng.integers(sites.neighbours.shape[1], size=count)]
    a, b = first[:, None], second[:, None]
    return np.where(layouts == a, b, np.where(layouts == b, a, layouts))
