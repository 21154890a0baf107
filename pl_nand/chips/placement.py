"""The search for the circuit, the qubits and the swaps that suit a chip best."""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import networkx as nx
import numpy as np

from pl_nand import effort
from pl_nand.chips.beam import Sites
from pl_nand.chips.chip import Chip
from pl_nand.chips.layout import best_routing, least_noisy
from pl_nand.chips.routed import Routed
from pl_nand.chips.routing import (
    Routing,
    cnot_counts,
    directed,
    elementary,
    is_cnot,
    routed_in_place,
)
from pl_nand.gates.circuit import (
    Circuit,
    Section,
    qubits_of,
    remapped,
)
from pl_nand.gates.cost import COSTS
from pl_nand.gates.program import Program, cheapest_program
from pl_nand.gates.rewrites import for_a_row, for_few_neighbours
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import Template, recipe_of

_WORK = 1.2e6
"""The states times the CNOTs that a search for a layout goes through, at normal effort."""

_TRIAL_SHARE, _MOST_TRIALS = 0.12, 5
"""Each of so many circuits is first routed with this share of that, and the best then with all."""

_TRIED_CNOTS = 5000
"""Even a narrow beam takes milliseconds for each CNOT, so the trials end after so many."""

_ROUTING_SPREAD = 1.7
"""Routing multiplies the cost of two circuits by factors that differ by at most this much."""


class _Placed(NamedTuple):
    """A template's routed gates on the qubits ``0, 1, ...``, and the chip's qubit for each."""

    of: Recipe
    sections: list[Section]
    qubits: list[Hashable]

    def price(self) -> tuple[int, int]:
        program = Program(Circuit(self.sections), range(0), COSTS[self.of.cost])
        return program.price, program.cnots


class _Option(NamedTuple):
    """One way to write one of the templates."""

    place: int
    recipe: Recipe
    program: Program


def on_chip(
    ops: Sequence[Template],
    chip: Chip,
    most_work: int,
    level: str = "normal",
    asked_error: float | None = None,
) -> Routed:
    """Return the cheapest of some templates once it is placed and routed, on ``0, 1, ...``."""
    place, placed = _best_on_chip(tuple(map(recipe_of, ops)), chip, most_work, level)
    return _template(ops[place], placed, chip, asked_error)


def in_place(
    ops: Sequence[Template], chip: Chip, wires: Sequence[Hashable], asked_error: float | None = None
) -> Routed:
    """Return the cheapest of some templates once it is routed, with its wires as the qubits."""
    place, placed = _best_in_place(tuple(map(recipe_of, ops)), chip, tuple(wires))
    return _template(ops[place], placed, chip, asked_error)


@effort.remembered
def _best_on_chip(
    recipes: tuple[Recipe, ...], chip: Chip, most_work: int, level: str
) -> tuple[int, _Placed]:
    work, most_qubits = _WORK * effort.EFFORTS[level], recipes[0].num_wires + most_work
    trials, left = list[tuple[_Option, _Placed]](), _TRIED_CNOTS * effort.EFFORTS[level]
    for option in _options(recipes, most_work, chip):
        sections = elementary(option.program.sections)
        left -= sum(is_cnot(gate) for section in sections for gate in section.gates)
        if left >= 0 or not trials:
            trials.append((option, _placed(option, chip, most_qubits, _TRIAL_SHARE * work)))
    option, placed = min(trials, key=lambda trial: trial[1].price())
    with effort.interruptible():
        if not effort.is_interrupted() and (left >= 0 or trials[1:]):
            placed = min(placed, _placed(option, chip, most_qubits, work), key=_Placed.price)
    return option.place, placed


@effort.remembered
def _best_in_place(
    recipes: tuple[Recipe, ...], chip: Chip, wires: tuple[Hashable, ...]
) -> tuple[int, _Placed]:
    size = recipes[0].num_wires
    qubits, trials = [*wires[:size][::-1], *wires[size:]], []
    for place, recipe, program in _options(recipes, len(wires) - size, chip):
        count = size + recipe.num_work
        sections = routed_in_place(program.sections, count, chip.directions(qubits))
        trials.append((place, _Placed(recipe, sections, qubits)))
    return min(trials, key=lambda trial: trial[1].price())


def _options(recipes: Sequence[Recipe], most_work: int, chip: Chip) -> list[_Option]:
    """Return the few cheapest programs, over the numbers of work wires that make a difference."""
    degree = int(np.clip(max((count for _, count in chip.graph.degree), default=0), 2, 3))
    options: dict[Recipe, list[_Option]] = {}
    for place, whole in enumerate(recipes):
        fewest, last = whole.fewest_work_wires(), math.inf
        for count in range(fewest, min(most_work, fewest + whole.num_wires) + 1):
            recipe = replace(whole, num_work=count)
            if recipe.program.price < last:
                last = recipe.program.price
                options[recipe] = [_Option(place, recipe, own) for own in _programs(recipe, degree)]
    ranked = sorted(itertools.chain(*options.values()), key=lambda option: option.program.price)
    limit = _ROUTING_SPREAD * ranked[0].program.price
    return [option for option in ranked[:_MOST_TRIALS] if option.program.price <= limit]


def _programs(recipe: Recipe, degree: int) -> Iterator[Program]:
    """Yield a recipe's own program, and any that differ from it to need fewer swaps."""
    yield recipe.program
    work = range(recipe.num_wires, recipe.num_wires + recipe.num_work)
    usable = [circuit for circuit in recipe.circuits() if circuit.num_ancillas <= len(work)]
    rows = [for_a_row(circuit, work.stop) for circuit in usable]
    seen = {recipe.program.cnots}
    for circuits in (rows, [for_few_neighbours(circuit, degree) for circuit in rows]):
        program = cheapest_program(circuits, work, COSTS[recipe.cost])
        if program.cnots not in seen:
            seen.add(program.cnots)
            yield program


def _placed(option: _Option, chip: Chip, most_qubits: int, work: float) -> _Placed:
    """Give each set of qubits that share CNOTs a part of the chip, or else all of them one part."""
    sections, count = elementary(option.program.sections), len(option.recipe.blank.wires)
    shared = nx.empty_graph(count)
    shared.add_edges_from(cnot_counts(sections))
    groups = sorted(map(sorted, nx.connected_components(shared)), key=len, reverse=True)
    routed, qubits = _side_by_side(sections, groups, chip.usable(count), most_qubits, work)
    if None in qubits:
        whole = [list(range(count))]
        routed, qubits = _side_by_side(sections, whole, chip.graph.copy(), most_qubits, work)
    return _Placed(option.recipe, directed(routed, chip.directions(qubits)), qubits)


def _side_by_side(
    sections: Sequence[Section],
    groups: Sequence[Sequence[int]],
    free: nx.Graph,
    most_qubits: int,
    work: float,
) -> tuple[list[Section], list[Hashable]]:
    """Route each group on what is still free. The qubits of one that finds no room stay None."""
    qubits: list[Hashable] = [None] * sum(map(len, groups))
    routed: list[Section] = []
    total = max(1, sum(is_cnot(gate) for section in sections for gate in section.gates))
    for group in groups:
        region = _region(free, len(group) + most_qubits - len(qubits))
        if len(region) < len(group):
            break
        own = [s._replace(gates=[g for g in s.gates if qubits_of(g)[0] in group]) for s in sections]
        # The router numbers the sites, and its gates name them so.
        labels, sites = list(region), Sites(nx.convert_node_labels_to_integers(region))
        routing = Routing(own, group)
        own, layout = best_routing(routing, sites, work * routing.size / total)

        used = cnot_counts(own)
        passed = sorted({site for pair in used for site in pair} - set(layout.tolist()))
        places = dict(zip(layout.tolist(), group, strict=True))
        places |= {site: place for place, site in enumerate(passed, start=len(qubits))}
        pairs = {(labels[a], labels[b]): count for (a, b), count in used.items()}
        better = least_noisy(pairs, [labels[site] for site in places], free)
        qubits += [None] * len(passed)
        for site, place in places.items():
            qubits[place] = better[labels[site]]
        free.remove_nodes_from(better.values())
        routed += (section._replace(gates=remapped(section.gates, places)) for section in own)
    return routed, qubits


def _region(free: nx.Graph, size: int) -> nx.Graph:
    """Return at most so many connected qubits. If few are allowed, they lie along a long path."""
    largest = free.subgraph(max(nx.connected_components(free), key=len, default=()))
    ordered = [qubit for qubit in free if qubit in largest]
    if size < len(largest):
        ordered = list(islice(nx.dfs_preorder_nodes(free, min(ordered, key=free.degree)), size))
    region = nx.empty_graph(ordered)
    region.add_edges_from(pair for pair in free.edges if all(qubit in region for qubit in pair))
    return region


def _template(op: Template, placed: _Placed, chip: Chip, asked_error: float | None) -> Routed:
    (recipe, sections, qubits), graph = placed, chip.graph
    size, used = recipe.num_wires, cnot_counts(sections)
    noise = sum(graph.nodes[qubit]["error"] for qubit in qubits if qubit in graph)
    noise += sum(count * graph[qubits[a]][qubits[b]]["error"] for (a, b), count in used.items())
    with untraced():
        return Routed(
            *op.data,
            wires=range(size),
            work_wires=range(size, len(qubits)),
            of=recipe,
            gates=[section for section in sections if section.gates],
            pairs=chip.directions(qubits),
            chip_qubits=[*qubits[:size][::-1], *qubits[size:]],
            asked_error=asked_error,
            noise=noise or None,
        )
