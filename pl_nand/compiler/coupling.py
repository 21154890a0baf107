"""A user's coupling, as pairs of places among a template's wires."""

import itertools
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import TypeAlias

import networkx as nx

from pl_nand.graphs.starts import Starts
from pl_nand.methods.fitted.shortest import can_fit
from pl_nand.methods.fitted.synthesis import MAX_SYNTHESIS_WIRES
from pl_nand.search.request import Pairs

CouplingLike: TypeAlias = Iterable[Sequence[Hashable]] | nx.Graph
"""Pairs of wires, a networkx graph on them, or a Qiskit ``CouplingMap``, which yields pairs."""

_MAX_WIRES_WITHOUT_STARTS = 5


def coupled_places(coupling: CouplingLike, wires: list[Hashable], starts: Starts | None) -> Pairs:
    """Return the pairs among ``wires``, by their places there."""
    _check_size(len(wires), starts)
    pairs = list(coupling.edges()) if isinstance(coupling, nx.Graph) else coupling
    if not isinstance(pairs, Iterable):
        raise TypeError(
            "coupling must be pairs of wires, a networkx graph or a Qiskit CouplingMap, such as "
            f"backend.coupling_map, got {coupling!r:.60}"
        )
    allowed = nx.empty_graph(wires)
    for pair in pairs:
        if isinstance(pair, str) or not isinstance(pair, Collection) or len(pair) != 2:
            raise ValueError(f"coupling must hold pairs of wires, got {pair!r:.60}")
        allowed.add_edge(*pair)
    if not nx.is_connected(own := allowed.subgraph(wires)):
        groups = [[w for w in wires if w in group] for group in nx.connected_components(own)]
        raise ValueError(f"coupling must connect all the wires, but leaves the groups {groups}")
    places = itertools.combinations(range(len(wires)), 2)
    return tuple((a, b) for a, b in places if own.has_edge(wires[a], wires[b]))


def most_columns(num_wires: int) -> int:
    """Return the most states for which a fit can keep a coupling."""
    return sum(can_fit(num_wires, count) for count in range(1, 2**num_wires + 1))


def _check_size(num_wires: int, starts: Starts | None) -> None:
    advice = "leave coupling= out, and let the plugin route the CNOTs"
    if num_wires <= _MAX_WIRES_WITHOUT_STARTS:
        return
    if starts is None or num_wires > MAX_SYNTHESIS_WIRES:
        raise ValueError(
            f"coupling= works on at most {_MAX_WIRES_WITHOUT_STARTS} wires, or on "
            f"{MAX_SYNTHESIS_WIRES} with starts=, got {num_wires}; {advice}"
        )
    if (count := starts.columns().shape[1]) > most_columns(num_wires):
        raise ValueError(
            f"coupling= works on {num_wires} wires for at most {most_columns(num_wires)} "
            f"starts, got {count}; {advice}"
        )
