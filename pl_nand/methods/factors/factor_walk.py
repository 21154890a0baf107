"""The walk on a Cartesian product, as one circuit for each factor."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from pl_nand import limits
from pl_nand.ansatz.ansatz import Ansatz, Summand
from pl_nand.ansatz.model import Model
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.arithmetic import divide, increment
from pl_nand.gates.circuit import (
    Angle,
    Circuit,
    Gate,
    Section,
    joined,
    parameter,
    phase,
    remapped,
    shifted,
)
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.gates.program import Program, estimated_cnots
from pl_nand.graphs.graph import Graph
from pl_nand.methods.diagonal import walsh_diagonal
from pl_nand.methods.models import OffsetModel, PhaseModel, TensorModel
from pl_nand.networks.description import Description, describe, descriptions
from pl_nand.networks.network import Network
from pl_nand.templates.inputs import WiresLike, angle_array, check_work_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of
from pl_nand.trees.frames import heap_to_inorder
from pl_nand.trees.graph import Tree


class FactorWalk(WalkTemplate):
    """One template for each factor of a graph, side by side, which is what `evolve` returns.

    The factors' angles follow each other. A constant potential adds a global phase as the last.
    Where the graph numbers its nodes otherwise than the factors do, a change of basis surrounds
    them. If that borrows a work wire, the basis states that are no nodes must be empty.
    """

    short_name = "Factors"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        graph: Graph,
        wires: WiresLike,
        factors: Sequence[Recipe],
        *,
        work_wires: WiresLike = None,
    ):
        placed = self._placed_on(graph, wires, work_wires)
        factoring = factoring_into(graph, tuple(recipe.blank.graph for recipe in factors))
        needed = num_borrowed(factoring) + max(recipe.num_work for recipe in factors)
        check_work_wires(graph, wires, work_wires, needed)
        count = sum(recipe.num_angles for recipe in factors) + bool(factoring.constant)
        angles = angle_array("angles", angles, (count,))
        super().__init__(angles, **placed, factors=tuple(factors))

    def _ansatz(self) -> Ansatz:
        recipes = self.hyperparameters["factors"]
        factors = tuple(ansatz_of(recipe.blank) for recipe in recipes)
        return SideBySide(self.graph, factors, tuple(recipe.num_angles for recipe in recipes))


@dataclass(frozen=True)
class SideBySide(Ansatz):
    """The factors' angles follow each other, and a global phase may come last.

    Attributes:
        sizes: The number of each factor's angles.
    """

    factors: tuple[Ansatz, ...]
    sizes: tuple[int, ...]

    @property
    def factoring(self) -> Description:
        return factoring_into(self.graph, tuple(factor.graph for factor in self.factors))

    @property
    def leaks(self) -> bool:
        return any(factor.leaks for factor in self.factors)

    @property
    def spans(self) -> list[slice]:
        """Each factor's angles."""
        return [slice(*ends) for ends in itertools.pairwise(itertools.accumulate((0, *self.sizes)))]

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        for circuits in best_circuits(self.factors, self.graph.num_wires, cost):
            if sum(circuit.num_ancillas > 0 for circuit in circuits) > 1:
                yield self._joined(circuits, share_ancillas=False)
            yield self._joined(circuits, share_ancillas=True)

    def models(self, time: float) -> list[Model]:
        groups = self._by_factor(time, lambda factor, own: factor.truncated(own).models(own))
        return [model for models in groups for model in models]

    def joint_models(self, time: float) -> list[Model]:
        combinations = itertools.product(
            *self._by_factor(time, lambda factor, own: factor.joint_models(own))
        )
        return [TensorModel(self.factoring, models) for models in combinations]

    def node_model(self, time: float) -> Model:
        groups = self._by_factor(time, lambda factor, own: [factor.node_model(own)])
        return TensorModel(self.factoring, [model for (model,) in groups])

    def exact_models(self, time: float) -> list[Model]:
        # Factors share their work wires, on which what one has leaked would meet the next.
        is_small = self.graph.count_nodes() <= limits.EXACT_NODES and not self.leaks
        return self.joint_models(time) if is_small and len(self._terms) > 1 else []

    def summands(self, angles: Array, time: float) -> list[Summand]:
        return [Summand(own, angles[span], scale * time) for own, scale, span in self._terms]

    @property
    def _terms(self) -> list[tuple[Ansatz, float, slice]]:
        """Each factor with its scale and its angles, and last the constant if there is one."""
        factoring, count = self.factoring, sum(self.sizes)
        constant = (_GlobalPhase(self.graph), factoring.constant, slice(count, count + 1))
        terms = list(zip(self.factors, factoring.scales, self.spans, strict=True))
        return [*terms, constant] if factoring.constant else terms

    def _by_factor(
        self, time: float, models_of: Callable[[Ansatz, float], list[Model]]
    ) -> list[list[Model]]:
        return [
            [OffsetModel(model, span) for model in models_of(own, scale * time)]
            for own, scale, span in self._terms
        ]

    def _joined(self, circuits: Sequence[Circuit], *, share_ancillas: bool) -> Circuit:
        factoring, sections, registers = self.factoring, list[Section](), list[frozenset[int]]()
        top = first_ancilla = end = self.graph.num_wires + num_borrowed(factoring)
        if factoring.constant:
            sections.append(Section(phase(parameter(sum(self.sizes), -0.5), [])))
        for factor, circuit, span in zip(factoring.factors, circuits, self.spans, strict=True):
            top, start = top - factor.num_wires, first_ancilla if share_ancillas else end
            qubits = [*range(top, top + factor.num_wires)]
            qubits += range(start, start + circuit.num_ancillas)
            end = max(end, start + circuit.num_ancillas)
            for own in circuit.registers or [range(len(qubits))]:
                registers.append(frozenset(qubits[qubit] for qubit in own))
            for section in circuit.opened():
                gates = remapped(shifted(section.gates, span.start), qubits)
                sections.append(section._replace(gates=gates))
        apart = tuple(registers) if registers[1:] else ()
        return Circuit(joined(sections), to_factors(factoring), end - self.graph.num_wires, apart)


class _GlobalPhase(Ansatz):
    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        yield Circuit.of(phase(parameter(0, -0.5), []))

    def models(self, time: float) -> list[Model]:
        return [PhaseModel(self.graph, time)]


def best_circuits(
    ansatzes: Sequence[Ansatz], num_wires: int, cost: Cost
) -> Iterator[list[Circuit]]:
    """Yield the best circuit of each, for each number of work wires that one of them uses."""
    options = {ansatz: list(ansatz.circuits(cost)) for ansatz in set(ansatzes)}

    def best(ansatz: Ansatz, num_ancillas: int, num_rungs: int) -> int:
        circuits, first = options[ansatz], ansatz.graph.num_wires
        work = range(first, first + num_ancillas + num_rungs)
        usable = [k for k, circuit in enumerate(circuits) if circuit.num_ancillas <= num_ancillas]
        if len(usable) == 1:
            return usable[0]
        return min(usable, key=lambda k: Program(circuits[k], work, cost).price)

    fewest = max(min(circuit.num_ancillas for circuit in own) for own in options.values())
    counts = {max(fewest, circuit.num_ancillas) for own in options.values() for circuit in own}
    choices = set[tuple[int, ...]]()
    for count, num_rungs in itertools.product(counts, (0, num_wires)):
        chosen = {ansatz: best(ansatz, count, num_rungs) for ansatz in options}
        choices.add(tuple(chosen[ansatz] for ansatz in ansatzes))
    for choice in sorted(choices):
        yield [options[ansatz][k] for ansatz, k in zip(ansatzes, choice, strict=True)]


def factoring_into(graph: Graph, factors: tuple[Graph, ...]) -> Description:
    """Return the graph as these factors. In format 2, one can be the graph less any constant."""
    for whole in descriptions(graph):
        if factors == whole.factored.factors:
            return whole.factored
    whole, first = describe(graph), describe(factors[0])
    if len(factors) > 1 or first.graph.count_nodes() != graph.count_nodes():
        raise ValueError(f"factors must be the templates of the factors of {graph!r}")
    constant = whole.potential_on(0) - first.potential_on(0)
    return Description(graph, factors[0], factors, (1.0,), constant=constant)


def num_borrowed(factoring: Description) -> int:
    """Return the work wires that the factors take beyond the graph's own."""
    return sum(factor.num_wires for factor in factoring.factors) - factoring.graph.num_wires


def to_factors(factoring: Description) -> list[Gate]:
    """Return the gates from the graph's basis states to the factors', the first on top."""
    graph, gates = factoring.graph, list(_gauge_gates(factoring))
    own, first = graph.unmodified, factoring.factors[0].unmodified
    if factoring.order is not None and isinstance(own, Network) and own.layout == "given":
        gates += from_numbers(describe(graph).factors)
    elif isinstance(own, Tree) and isinstance(first, Tree) and own.layout != first.layout:
        gates += heap_to_inorder(own.depth)
    return gates


def from_numbers(factors: Sequence[Graph]) -> list[Gate]:
    """Return the arithmetic that turns a node's number into the factors' basis states."""
    qubits, gates = range(sum(factor.num_wires for factor in factors)), list[Gate]()
    for factor in factors[:0:-1]:
        gates += divide(factor.count_nodes(), qubits)
        qubits = qubits[factor.num_wires :]
    # A tree's states begin at 1.
    return gates + increment(qubits) * factors[0].basis_state(0)


def gauge_cnots(factoring: Description) -> int:
    return 2 * estimated_cnots(_gauge_gates(factoring))


@lru_cache(maxsize=4)
def _gauge_gates(factoring: Description) -> list[Gate]:
    if factoring.gauge is None:
        return []
    # The phases are taken off, which is their walk for a time of -1.
    states, backwards = factoring.graph.basis_states, Angle(2.0)
    return walsh_diagonal(states, factoring.gauge, factoring.factors, backwards)[0]
