"""What a graph has beyond its base, as parts: its diagonal, and matchings of changed edges."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from pl_nand import limits
from pl_nand.ansatz.part import Frame, Generator, Part, Space, stacked
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, conjugate, parameter, phase, spelling, substituted
from pl_nand.gates.program import estimated_cnots
from pl_nand.gates.shifts import between_sites
from pl_nand.graphs.graph import Graph, edge_matrix
from pl_nand.graphs.views import Entry
from pl_nand.limits import TooLarge
from pl_nand.methods.changes.subcube import Subcube
from pl_nand.methods.diagonal import walsh_diagonal
from pl_nand.networks.description import Description

_MAX_ONE_BY_ONE = 1024
"""More marked nodes than this never get a phase each, if they can be listed."""


@dataclass(frozen=True, eq=False)
class Change(Part):
    """Entries of the matrix that commute, with their gates for the first parameter."""

    entries: tuple[Entry, ...]
    first_gates: list[Gate]
    disjoint_axis: str = ""

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        return substituted(self.first_gates, angle)

    def matrix(self, graph: Graph) -> sparse.csr_array:
        starts, ends, weights = map(np.array, zip(*self.entries, strict=True))
        return edge_matrix(graph.count_nodes(), starts, ends, weights / (1 + (starts == ends)))

    def generator(self, space: Space) -> Generator | None:
        return space.generator(self) if isinstance(space, NearChanges) else super().generator(space)


@dataclass(frozen=True)
class Base(Part):
    """All of the base at once. A circuit for each of its times takes the place of its gates."""

    graph: Graph

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        raise NotImplementedError

    def matrix(self, graph: Graph) -> sparse.csr_array:
        return self.graph.adjacency()

    def generator(self, space: Space) -> Generator | None:
        return space.generator(self) if isinstance(space, NearChanges) else super().generator(space)


@dataclass(frozen=True, eq=False)
class NearChanges(Space):
    """The matrix of the base and of each change, on the states near the changes."""

    matrices: dict[Part, Array]
    total: Array

    __eq__, __hash__ = object.__eq__, object.__hash__

    def adjacency(self) -> Array:
        return stacked(self.total)

    def generator(self, part: Part) -> Generator:
        return Generator.of(self.matrices[part])


@lru_cache(maxsize=8)
def changes_of(description: Description, tolerance: float) -> list[Change]:
    """Return the parts. The diagonal may be off by ``tolerance``."""
    forms = diagonal_forms(description, tolerance) if description.diagonal else []
    cheapest = sorted(forms, key=lambda form: estimated_cnots(form.first_gates))[:1]
    return cheapest + edge_changes(description)


def edge_changes(description: Description) -> list[Change]:
    """Return the changed edges, in matchings."""
    graph, qubits = description.graph, range(description.graph.num_wires)
    matchings: list[list[Entry]] = []
    for edge in description.edges:
        free = (own for own in matchings if not any({*edge[:2]} & {*other[:2]} for other in own))
        if (matching := next(free, None)) is None:
            matchings.append(matching := [])
        matching.append(edge)

    changes = []
    for matching in matchings:
        gates: list[Gate] = []
        for start, end, weight in matching:
            ends = graph.basis_state(start), graph.basis_state(end)
            gates += between_sites(ends, qubits, [], parameter(0), weight)
        changes.append(Change(tuple(matching), gates, "X"))
    return changes


def has_few_changes(description: Description) -> bool:
    """Whether the changes are treated node by node, which works on a graph of any size."""
    count, graph = len(description.touched), description.graph
    if graph.num_wires <= limits.MAX_CHANGED_WIRES:
        return count <= limits.FEW_CHANGES
    if count > limits.MAX_CHANGES:
        raise TooLarge(
            graph,
            f"has a potential or a changed edge on {count} nodes; on more than "
            f"{limits.MAX_CHANGED_WIRES} wires the limit is {limits.MAX_CHANGES}",
        )
    return True


def diagonal_forms(description: Description, tolerance: float) -> list[Change]:
    """Return the ways to apply the diagonal: node by node, as one subcube, or as parities."""
    graph, diagonal, forms = description.graph, description.diagonal, list[Change]()
    if len(diagonal) <= _MAX_ONE_BY_ONE or has_few_changes(description):
        # In the order of their states, neighbours share most of a ladder.
        marks = sorted((graph.basis_state(place), value) for place, value in diagonal)
        top_first = range(graph.num_wires)[::-1]
        gates = [g for s, v in marks for g in phase(parameter(0, -v / 2), spelling(s, top_first))]
        forms.append(Change(tuple((place, place, value) for place, value in diagonal), gates, "P"))
    if gates := _on_a_subcube(description):
        forms.append(Change(tuple((place, place, value) for place, value in diagonal), gates, "P"))
    if not has_few_changes(description):
        values = np.zeros(graph.count_nodes())
        values[[place for place, _ in diagonal]] = [value for _, value in diagonal]
        factors = description.factors
        if sum(factor.num_wires for factor in factors) != graph.num_wires:
            factors = (graph,)
        gates, values = walsh_diagonal(graph.basis_states, values, factors, parameter(0), tolerance)
        forms.append(Change(tuple((k, k, value) for k, value in enumerate(values.tolist())), gates))
    return forms


def _on_a_subcube(description: Description) -> list[Gate]:
    """Return one phase, if equal energies lie on all nodes of a subcube, such as ``(x, x)``."""
    graph, (places, values) = description.graph, zip(*description.diagonal, strict=True)
    if len(places) == 1 or len(set(values)) > 1 or graph.num_wires > limits.MAX_CHANGED_WIRES:
        return []
    states = graph.basis_states
    cube = Subcube.around(states[list(places)].tolist(), graph.num_wires)
    if sum(state in cube for state in states.tolist()) > len(places):
        return []
    others = [qubit for qubit in range(graph.num_wires) if qubit not in cube.pivots]
    mark = phase(parameter(0, -values[0] / 2), spelling(cube.corner(), others))
    return conjugate(cube.aligning(), mark)
