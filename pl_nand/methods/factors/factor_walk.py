"""The walk on a Cartesian product, as one circuit for each factor."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.model import Model, spectral_error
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
from pl_nand.gates.program import Program
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.methods.diagonal import walsh_diagonal
from pl_nand.methods.models import JointModel, OffsetModel, PhaseModel
from pl_nand.networks.description import Description, describe
from pl_nand.networks.network import Network
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit, check_work_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of
from pl_nand.trees.gates import heap_to_inorder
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
        self.graph = checked_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        factoring = factoring_into(graph, tuple(recipe.blank.graph for recipe in factors))
        needed = num_borrowed(factoring) + max(recipe.num_work for recipe in factors)
        check_work_wires(graph, wires, work_wires, needed)
        count = sum(recipe.num_angles for recipe in factors) + bool(factoring.constant)
        angles = angle_array("angles", angles, (count,))
        super().__init__(
            angles, wires=wires, work_wires=work_wires, graph=graph, factors=tuple(factors)
        )

    def _ansatz(self) -> Ansatz:
        recipes = self.hyperparameters["factors"]
        factors = tuple(ansatz_of(recipe.blank) for recipe in recipes)
        return SideBySide(self.graph, factors, tuple(recipe.num_angles for recipe in recipes))


_EXACT_UP_TO_NODES = 512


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
    def spans(self) -> list[slice]:
        """Each factor's angles."""
        return [slice(*ends) for ends in itertools.pairwise(itertools.accumulate((0, *self.sizes)))]

    def circuits(self) -> Iterator[Circuit]:
        return map(self._joined, best_circuits(self.factors, self.graph.num_wires))

    def models(self, time: float) -> list[Model]:
        groups = self._by_factor(time, lambda factor, own: factor.stand_in(own).models(own))
        return [model for models in groups for model in models]

    def joint_models(self, time: float) -> list[Model]:
        combinations = itertools.product(
            *self._by_factor(time, lambda factor, own: factor.joint_models(own))
        )
        return [JointModel(self.factoring, models) for models in combinations]

    def node_model(self, time: float) -> Model:
        groups = self._by_factor(time, lambda factor, own: [factor.node_model(own)])
        return JointModel(self.factoring, [model for (model,) in groups])

    def error(self, angles: Array, time: float) -> float:
        errors = self._errors(angles, time, lambda factor: factor.error)
        if sum(errors) > max(errors) + 1e-12 and self.graph.count_nodes() <= _EXACT_UP_TO_NODES:
            return spectral_error(self.joint_models(time), angles)
        return float(min(2, sum(errors)))

    def error_bound(self, angles: Array, time: float) -> float:
        return sum(self._errors(angles, time, lambda factor: factor.error_bound))

    def _errors(
        self,
        angles: Array,
        time: float,
        measure: Callable[[Ansatz], Callable[[Array, float], float]],
    ) -> list[float]:
        factoring = self.factoring
        each = zip(self.factors, factoring.scales, self.spans, strict=True)
        errors = [measure(factor)(angles[span], scale * time) for factor, scale, span in each]
        if factoring.constant:
            errors.append(abs(np.expm1(1j * (angles[-1] - factoring.constant * time))))
        return errors

    def _by_factor(
        self, time: float, models_of: Callable[[Ansatz, float], list[Model]]
    ) -> list[list[Model]]:
        factoring, groups = self.factoring, list[list[Model]]()
        for factor, scale, span in zip(self.factors, factoring.scales, self.spans, strict=True):
            groups.append([OffsetModel(model, span) for model in models_of(factor, time * scale)])
        if factoring.constant:
            groups.append([PhaseModel(self.graph, sum(self.sizes), factoring.constant * time)])
        return groups

    def _joined(self, circuits: Sequence[Circuit]) -> Circuit:
        factoring, sections = self.factoring, list[Section]()
        top = first_ancilla = self.graph.num_wires + num_borrowed(factoring)
        if factoring.constant:
            sections.append(Section(phase(parameter(sum(self.sizes), -0.5), [])))
        for factor, circuit, span in zip(factoring.factors, circuits, self.spans, strict=True):
            top -= factor.num_wires
            qubits = [*range(top, top + factor.num_wires)]
            qubits += range(first_ancilla, first_ancilla + circuit.num_ancillas)
            for section in circuit.opened():
                gates = remapped(shifted(section.gates, span.start), qubits)
                sections.append(section._replace(gates=gates))
        needed = num_borrowed(factoring) + max(circuit.num_ancillas for circuit in circuits)
        return Circuit(joined(sections), to_factors(factoring), needed)


def best_circuits(ansatzes: Sequence[Ansatz], num_wires: int) -> Iterator[list[Circuit]]:
    """Yield the best circuit of each, for each number of work wires that one of them uses."""
    options = [list(ansatz.circuits()) for ansatz in ansatzes]
    fewest = max(min(circuit.num_ancillas for circuit in own) for own in options)
    counts = sorted({max(fewest, circuit.num_ancillas) for own in options for circuit in own})
    choices = {
        tuple(map(partial(_best, count, ladder), options, ansatzes))
        for count in counts
        for ladder in (0, num_wires)
    }
    for choice in sorted(choices):
        yield [own[k] for own, k in zip(options, choice, strict=True)]


def factoring_into(graph: Graph, factors: tuple[Graph, ...]) -> Description:
    """Return the graph as these factors. In format 2, one can be the graph less any constant."""
    whole = describe(graph)
    if factors == whole.factored.factors:
        return whole.factored
    first = describe(factors[0])
    if len(factors) > 1 or first.graph.count_nodes() != graph.count_nodes():
        raise ValueError(f"factors must be the templates of the factors of {graph!r}")
    constant = whole.potential_on(0) - first.potential_on(0)
    return Description(graph, factors[0], factors, (1.0,), constant=constant)


def num_borrowed(factoring: Description) -> int:
    """Return the work wires that the factors take beyond the graph's own."""
    return sum(factor.num_wires for factor in factoring.factors) - factoring.graph.num_wires


def to_factors(factoring: Description) -> list[Gate]:
    """Return the gates from the graph's basis states to the factors', the first on top."""
    graph, gates = factoring.graph, list[Gate]()
    if factoring.gauge is not None:
        # The phases are taken off, which is their walk for a time of -1.
        states, backwards = graph.basis_states, Angle(2.0)
        gates, _ = walsh_diagonal(states, factoring.gauge, factoring.factors, backwards)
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


def _best(num_ancillas: int, ladder: int, circuits: Sequence[Circuit], factor: Ansatz) -> int:
    """Return the place of the cheapest circuit that takes no more ancillas."""
    work = range(factor.graph.num_wires, factor.graph.num_wires + num_ancillas + ladder)
    usable = [k for k, circuit in enumerate(circuits) if circuit.num_ancillas <= num_ancillas]
    return min(usable, key=lambda k: Program(circuits[k], work).cnots) if usable[1:] else usable[0]
