"""A graph's matrix as the block of a unitary that undoes itself.

The matrix is a weighted sum of terms, which come from the graph's description: from the parts of
its factors and from its changes. A factor without parts is one term, from the table of its arcs.
*Branch* qubits are prepared with the weights, and select a term.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pl_nand import limits
from pl_nand.arguments import Array
from pl_nand.gates.circuit import (
    Control,
    Gate,
    Lookup,
    Rotation,
    cancel_pairs,
    conjugate,
    controlled,
    flip,
    h,
    inverse,
    parameter,
    phase,
    qubits_of,
    remapped,
)
from pl_nand.gates.gadgets import AND_CNOTS, plateaus
from pl_nand.gates.program import estimated_cnots
from pl_nand.gates.states import state_gates
from pl_nand.graphs.graph import Graph
from pl_nand.methods.changes.parts import diagonal_forms, edge_changes, has_few_changes
from pl_nand.methods.factors.factor_walk import num_borrowed, to_factors
from pl_nand.methods.signal.arcs import Arcs
from pl_nand.methods.signal.terms import Term, diagonal_terms, part_terms
from pl_nand.networks.description import Description, descriptions
from pl_nand.search.routes import encoded_parts
from pl_nand.solvable.exact_walk import exact_gates
from pl_nand.solvable.graph import Solvable

_MAX_PARITIES = 1024
"""A potential with more Walsh terms takes a rotation for each node."""

_POWER_STEPS = 30


@dataclass(frozen=True)
class Encoding:
    """Between ``entry`` and its inverse, the gates' block is ``(A - constant) / scale``.

    The index qubits follow the graph's own, and then come ancillas, which return to 0.

    Attributes:
        entry: Gates that leave the index qubits alone, so that many steps can share them.
        tables: The arcs of each factor that has no structure.
    """

    gates: Sequence[Gate]
    entry: Sequence[Gate]
    scale: float
    constant: float
    index: range
    ancillas: range
    tables: Sequence[Arcs]

    @property
    def num_work(self) -> int:
        return len(self.index) + len(self.ancillas)


@lru_cache(maxsize=16)
def encoding_of(graph: Graph, block: int = 1, *, with_constant: bool = False) -> Encoding:
    """Return the encoding. ``block`` is as in `Arcs.reversal`.

    The walk takes a constant as a global phase. ``with_constant`` makes it a term instead.
    """
    size = graph.num_wires
    found = _Sum(size, block)
    found.add(graph, range(size), 1.0)
    terms = [term for term in found.terms if term.gates]
    constant = math.fsum(term.weight for term in found.terms if not term.gates)
    if with_constant and constant:
        terms, constant = [*terms, Term(constant)], 0.0
    terms = terms or [Term(1.0, flip(found.idler, []))]
    preparation, codes = _branches([abs(term.weight) for term in terms], found.fresh)
    select = []
    for term, code in zip(terms, codes, strict=True):
        select += controlled(term.gates, code) + phase(np.pi, code) * bool(term.weight < 0)
    gates = conjugate(preparation, select)

    used = {qubit for gate in gates for qubit in qubits_of(gate)}
    # A projector needs a wire, so even a lone involution gets an index qubit.
    index = sorted(used - {*range(size), *found.ancillas}) or [found.idler]
    order = [*range(size), *index, *found.ancillas]
    places = np.zeros(next(found.fresh), dtype=int)
    places[order] = range(len(order))
    return Encoding(
        remapped(gates, places.tolist()),
        remapped(found.entry, places.tolist()),
        math.fsum(abs(term.weight) for term in terms),
        constant,
        range(size, size + len(index)),
        range(size + len(index), len(order)),
        found.tables,
    )


def plain_blocks(graph: Graph, num_work: float = math.inf) -> list[int]:
    """Return the values of ``block`` below 2 that are worth pricing, the narrowest first."""
    by_table = encoding_of(graph)
    count = sum(len(arcs.states) for arcs in by_table.tables)
    if 0 < count <= limits.SMALL_TABLE:
        return [0, 1]
    if not 0 < count <= limits.MAX_SWAPPED_ARCS or num_work > by_table.num_work:
        return [1]
    # So many swaps are too dear without a ladder for their controls.
    ladder = max(len(arcs.qubits) for arcs in by_table.tables)
    return [0] if num_work >= encoding_of(graph, 0).num_work + ladder else [1]


class _Sum:
    """Collects the terms. They share the idler and the slot qubits, which are index qubits."""

    def __init__(self, num_wires: int, block: int):
        self.fresh, self._block = itertools.count(num_wires), block
        self.idler = next(self.fresh)
        self._slots = [next(self.fresh) for _ in range(limits.MAX_TABLE_QUBITS)]
        self.terms, self.entry = list[Term](), list[Gate]()
        self.ancillas, self.tables = list[int](), list[Arcs]()

    def add(self, graph: Graph, qubits: Sequence[int], scale: float) -> None:
        """Add a multiple of a graph that lies on ``qubits``."""
        if isinstance(graph, Solvable):
            self._add_gates(exact_gates(graph, parameter(0)), "", qubits, scale)
        elif parts := encoded_parts(graph):
            frame = parts.frames[0](parts.kind)
            qubits = self._entered(frame.entry(), qubits, frame.num_ancillas)
            for step in parts.steps:
                self._add_gates(
                    step.part.gates(frame, parameter(0)), step.part.disjoint_axis, qubits, scale
                )
        elif (whole := descriptions(graph)[-1]).factored.factors != (graph,):
            self._add_factors(whole.factored, qubits, scale)
        elif whole.touched:
            first = len(self.entry)
            self.add(whole.base, qubits, scale)
            self._add_changes(whole, qubits, scale, self.entry[first:])
        else:
            self._add_table(graph, qubits, scale)

    def _add_factors(self, product: Description, qubits: Sequence[int], scale: float) -> None:
        qubits = self._entered(to_factors(product), qubits, num_borrowed(product))
        self.terms.append(Term(scale * product.constant))
        for factor, own in zip(product.factors, product.scales, strict=True):
            self.add(factor, qubits[-factor.num_wires :], scale * own)
            qubits = qubits[: -factor.num_wires]

    def _add_changes(
        self, whole: Description, qubits: Sequence[int], scale: float, frame: list[Gate]
    ) -> None:
        """The changes are stated on the nodes, so each leaves the base's ``frame``."""
        idler = len(qubits)
        for change in edge_changes(whole):
            terms = part_terms(change.first_gates, change.disjoint_axis, idler)
            self.terms += self._placed(terms, qubits, scale, inverse(frame))
        if not whole.diagonal:
            return
        # A diagonal commutes with a look-up.
        leave = inverse([gate for gate in frame if not isinstance(gate, Lookup)])
        forms = [self._placed(own, qubits, scale, leave) for own in _diagonal_forms(whole)]
        self.terms += (
            min(forms, key=lambda own: _effort([*self.terms, *own])) if forms[1:] else forms[0]
        )

    def _add_table(self, graph: Graph, qubits: Sequence[int], scale: float) -> None:
        is_uniform = len(weights := graph.distinct_weights() - {0}) == 1 and not graph.is_complex
        arcs = Arcs(graph, spare_slots=not is_uniform)
        if weights:
            if is_uniform:
                most = int(arcs.degrees.max())
                weight, spread = most * weights.pop().real, plateaus([most], [1], arcs.slots)
            else:
                weight, amplitudes, rest = _balanced(arcs)
                spread = arcs.preparation(amplitudes, rest)
            has_idlers = not is_uniform or bool(np.ptp(arcs.degrees))
            block = min(self._block, 2 ** (graph.num_wires - 1))
            reversal = arcs.reversal(block, len(arcs.qubits) if has_idlers else None)
            own = [*qubits, *self._slots[: len(arcs.slots)], *[self.idler] * has_idlers]
            own = self._entered(reversal.entry, own, reversal.num_ancillas)
            self.terms.append(
                Term(scale * weight, remapped(conjugate(spread, reversal.gates), own))
            )
            self.tables.append(arcs)
        diagonal = tuple((k, value) for k, value in enumerate(graph.potential().tolist()) if value)
        self._add_changes(
            Description(graph, graph, (graph,), (1.0,), diagonal=diagonal), qubits, scale, []
        )

    def _add_gates(
        self, gates: Sequence[Gate], disjoint_axis: str, qubits: Sequence[int], scale: float
    ) -> None:
        self.terms += self._placed(part_terms(gates, disjoint_axis, len(qubits)), qubits, scale)

    def _placed(
        self, terms: Sequence[Term], qubits: Sequence[int], scale: float, outer: Sequence[Gate] = ()
    ) -> list[Term]:
        """Move terms whose idler follows their own qubits."""
        return [
            Term(scale * weight, gates and conjugate(outer, remapped(gates, [*qubits, self.idler])))
            for weight, gates in terms
            if scale * weight
        ]

    def _entered(
        self, entry: Sequence[Gate], qubits: Sequence[int], num_ancillas: int
    ) -> list[int]:
        """Enter a frame for good, and return its qubits."""
        ancillas = list(itertools.islice(self.fresh, num_ancillas))
        self.ancillas += ancillas
        self.entry += remapped(entry, [*qubits, *ancillas])
        return [*qubits, *ancillas]


def _diagonal_forms(whole: Description) -> Iterator[list[Term]]:
    graph = whole.graph
    for form in diagonal_forms(whole, 0.0):
        rotations = sum(isinstance(gate, Rotation) for gate in form.first_gates)
        if form.disjoint_axis or rotations <= _MAX_PARITIES:
            yield part_terms(form.first_gates, form.disjoint_axis, graph.num_wires)
    if not has_few_changes(whole):
        places, own = zip(*whole.diagonal, strict=True)
        values = np.zeros(2**graph.num_wires)
        values[graph.basis_states[list(places)]] = own
        if np.ptp(values):
            yield diagonal_terms(values, graph.num_wires)


def _effort(terms: Sequence[Term]) -> float:
    """Return about the CNOTs for a unit of time: the steps grow with the sum of the weights."""
    acting = [term for term in terms if term.gates]
    # Selecting a term takes an AND, and preparing its weight a few CNOTs more.
    gates = cancel_pairs(gate for term in acting for gate in controlled(term.gates, [(-1, 1)]))
    return (estimated_cnots(gates) + 4 * AND_CNOTS * len(acting)) * sum(
        abs(term.weight) for term in acting
    )


def _balanced(arcs: Arcs) -> tuple[float, Array, Array]:
    """Return a scale, the arcs' amplitudes whose products give the weights, and what nodes lack.

    With Perron's vector for the nodes, the scale is the norm of the weights' sizes, and no node
    lacks anything (Childs, arXiv:0810.0312). A few steps of the power method come close to that.
    """
    sizes, vector = abs(arcs.matrix), np.ones(len(arcs.degrees))
    for _ in range(_POWER_STEPS):
        image = sizes @ vector
        vector = vector + image / (image / vector).max()
    sums = sizes @ vector / vector
    weights, is_upwards = arcs.matrix.data, arcs.starts < arcs.ends
    amplitudes = np.sqrt(np.abs(weights) * vector[arcs.ends] / vector[arcs.starts])
    phases = np.where(is_upwards, weights.conj() / np.abs(weights), 1)
    return float(sums.max()), amplitudes * phases, np.sqrt(sums.max() - sums)


def _branches(
    weights: Sequence[float], fresh: Iterator[int]
) -> tuple[list[Gate], list[list[Control]]]:
    """Return the preparation of the branch qubits, and the controls that select each term.

    Equal weights form groups of ``2**k``, within which Hadamard gates choose.
    """
    alike = defaultdict[float, list[int]](list)
    for place, weight in enumerate(weights):
        alike[weight].append(place)
    groups: list[list[int]] = []
    for places in alike.values():
        while places:
            count = 1 << len(places).bit_length() - 1
            groups, places = [*groups, places[:count]], places[count:]
    outer = list(itertools.islice(fresh, (len(groups) - 1).bit_length()))
    inner = list(itertools.islice(fresh, max(map(len, groups)).bit_length() - 1))
    codes = {
        place: _code(number, outer) + _code(within, inner[: len(group).bit_length() - 1])
        for number, group in enumerate(groups)
        for within, place in enumerate(group)
    }
    amplitudes = {k: math.sqrt(len(group) * weights[group[0]]) for k, group in enumerate(groups)}
    preparation = remapped(state_gates(amplitudes, len(outer)), outer) + [
        h(qubit) for qubit in inner
    ]
    return preparation, [codes[place] for place in range(len(weights))]


def _code(number: int, qubits: Sequence[int]) -> list[Control]:
    """Return the controls from the top bit down, so that neighbours share their ladder."""
    return [(qubit, number >> bit & 1) for bit, qubit in enumerate(qubits)][::-1]
