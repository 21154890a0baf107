"""A walk for a given chip, or for given pairs among its own wires."""

import itertools
from collections.abc import Callable, Hashable
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import TypeAlias

import networkx as nx

from pl_nand.chips.chip import Chip
from pl_nand.chips.placement import in_place, on_chip
from pl_nand.chips.routed import Routed
from pl_nand.graphs.graph import Graph
from pl_nand.methods.fitted.shortest import can_fit
from pl_nand.search import tuning
from pl_nand.search.request import Request
from pl_nand.search.routes import GaveUp
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate

Walk: TypeAlias = Callable[[Request], WalkTemplate]
"""Gives the walk for a request, with its angles at the user's time."""


def for_chip(graph: Graph, walk: Walk, use: Request, chip: Chip, chooses_error: bool) -> Routed:
    """Return a walk that is placed on the chip and routed, on the wires ``0, 1, ...``."""
    most_work = min(use.num_work, chip.spare_qubits(graph, graph.num_wires))
    use = replace(use, num_work=min(most_work, graph.num_wires), is_routed=True)
    if chooses_error and chip.usual_error:
        use = replace(use, error=_least_total_error(walk, use, chip))
    return on_chip(_candidates(walk, use), chip, most_work, use.effort, use.error)


def for_coupling(
    graph: Graph, walk: Walk, use: Request, chip: Chip, wires: list[Hashable], work: list[Hashable]
) -> tuple[WalkTemplate, list[Hashable]]:
    """Return a walk whose CNOTs keep to the pairs among its wires, and its work wires."""
    allowed = nx.empty_graph([*wires, *work])
    allowed.add_edges_from(chip.graph.subgraph(allowed).edges)
    groups = [[wire for wire in wires if wire in own] for own in nx.connected_components(allowed)]
    if len(groups := [group for group in groups if group]) > 1:
        raise ValueError(f"coupling must connect all the wires, but leaves the groups {groups}")

    fitted = _fitted(graph, walk, use, allowed.subgraph(wires), wires)
    # A fit has no use for work wires. Else the nearest come first, as a ladder takes them in order.
    distances = {} if fitted else nx.multi_source_dijkstra_path_length(allowed, set(wires))
    work = sorted((wire for wire in work if wire in distances), key=distances.__getitem__)
    ops = [fitted] if fitted else []
    if not fitted or graph.num_wires > tuning.ALWAYS_FITTED:
        with suppress(GaveUp) if fitted else nullcontext():
            ops += _candidates(walk, replace(use, num_work=len(work), is_routed=True))
    routed = in_place(ops, chip, (*wires, *work), use.error)
    is_both_ways = len(chip.directions(wires)) == 2 * allowed.subgraph(wires).number_of_edges()
    if (
        fitted
        and is_both_ways
        and recipe_of(fitted).program.price <= recipe_of(routed).program.price
    ):
        return fitted, []
    return routed, work


def _fitted(
    graph: Graph, walk: Walk, use: Request, allowed: nx.Graph, wires: list[Hashable]
) -> WalkTemplate | None:
    """Return a circuit that needs no routing, if the graph is small enough for a fit."""
    size = graph.num_wires
    columns = min(len(use.starts.states), 2**size) if use.starts else 2**size
    if not can_fit(size, columns) or not nx.is_connected(allowed):
        return None
    places = itertools.combinations(range(size), 2)
    pairs = tuple((a, b) for a, b in places if allowed.has_edge(wires[a], wires[b]))
    with suppress(GaveUp):
        return walk(replace(use, coupling=pairs, num_work=0))
    return None


def _least_total_error(walk: Walk, use: Request, chip: Chip) -> float:
    """Return the error at which the approximation and the expected faults add up to least."""
    totals: dict[float, float] = {}
    for error in tuning.CHIP_ERRORS:
        own = replace(use, error=error, cost="cnots", effort="quick")
        faults = chip.usual_error * own.price(walk(own))
        totals[error] = error + faults
        # A smaller error takes no fewer gates.
        if faults >= min(totals.values()):
            break
    return min(totals, key=totals.__getitem__)


def _candidates(walk: Walk, use: Request) -> list[WalkTemplate]:
    """Return the best walk with all work wires, and the best with none if that can differ."""
    ops = [walk(use)]
    if use.num_work:
        with suppress(GaveUp):
            ops.append(walk(replace(use, num_work=0, effort="quick")))
    return ops
