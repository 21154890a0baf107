"""The walks of a graph's factors, side by side."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pl_nand.ansatz.ansatz import Walk
from pl_nand.ansatz.catalogue import Factoring
from pl_nand.ansatz.model import Model, spectral_error
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit, Section, joined, parameter, phase, remapped, shifted
from pl_nand.gates.program import Program
from pl_nand.methods.factors.models import JointModel, OffsetModel, PhaseModel

_EXACT_UP_TO_NODES = 512


@dataclass(frozen=True)
class SideBySide(Walk):
    """The factors' angles follow each other. A constant potential adds a global phase as the last.

    Attributes:
        templates: The class of each factor's template.
        shapes: The shapes of each factor's angles.
    """

    walks: tuple[Walk, ...] = ()
    templates: tuple[type, ...] = ()
    shapes: tuple[tuple[tuple[int, ...], ...], ...] = ()

    @property
    def factoring(self) -> Factoring:
        factoring: Factoring = self.graph.catalogue().factoring()
        return factoring

    @property
    def offsets(self) -> list[int]:
        sizes = (sum(int(np.prod(shape)) for shape in shapes) for shapes in self.shapes)
        return [0, *itertools.accumulate(sizes)]

    def circuits(self) -> Iterator[Circuit]:
        """Yield the factors' best circuits for each number of work wires that one of them uses."""
        options = [list(walk.circuits()) for walk in self.walks]
        fewest = max(min(circuit.num_ancillas for circuit in own) for own in options)
        counts = sorted({max(fewest, circuit.num_ancillas) for own in options for circuit in own})
        choices = {
            tuple(map(partial(_best, count, ladder), options, self.walks))
            for count in counts
            for ladder in (0, self.graph.num_wires)
        }
        for choice in sorted(choices):
            yield self._joined([own[k] for own, k in zip(options, choice, strict=True)])

    def models(self, time: float) -> list[Model]:
        groups = self._by_factor(time, lambda walk, own: walk.stand_in(own).models(own))
        return [model for models in groups for model in models]

    def joint_models(self, time: float) -> list[Model]:
        combinations = itertools.product(
            *self._by_factor(time, lambda walk, own: walk.joint_models(own))
        )
        return [JointModel(self.graph, self.factoring.order, models) for models in combinations]

    def node_model(self, time: float) -> Model:
        groups = self._by_factor(time, lambda walk, own: [walk.node_model(own)])
        return JointModel(self.graph, self.factoring.order, [model for (model,) in groups])

    def error(self, angles: Array, time: float) -> float:
        factoring, offsets = self.factoring, self.offsets
        pieces = zip(self.walks, factoring.scales, itertools.pairwise(offsets), strict=True)
        errors = [walk.error(angles[a:b], scale * time) for walk, scale, (a, b) in pieces]
        errors += [abs(np.expm1(1j * (a - factoring.shift * time))) for a in angles[offsets[-1] :]]
        if sum(errors) > max(errors) + 1e-12 and self.graph.count_nodes() <= _EXACT_UP_TO_NODES:
            return spectral_error(self.joint_models(time), angles)
        return float(min(2, sum(errors)))

    def _by_factor(
        self, time: float, models_of: Callable[[Walk, float], list[Model]]
    ) -> list[list[Model]]:
        factoring, offsets = self.factoring, self.offsets
        groups: list[list[Model]] = []
        for walk, scale, span in zip(
            self.walks, factoring.scales, itertools.pairwise(offsets), strict=True
        ):
            models = models_of(walk, time * scale)
            groups.append([OffsetModel(model, slice(*span)) for model in models])
        return groups + [[PhaseModel(offsets[-1], factoring.shift * time)]] * bool(factoring.shift)

    def _joined(self, circuits: Sequence[Circuit]) -> Circuit:
        factoring, offsets = self.factoring, self.offsets
        top = first_ancilla = self.graph.num_wires + factoring.num_borrowed
        sections = [Section(phase(parameter(offsets[-1], -0.5), []) * bool(factoring.shift))]
        for walk, circuit, offset in zip(self.walks, circuits, offsets, strict=False):
            top -= walk.graph.num_wires
            qubits = [*range(top, top + walk.graph.num_wires)]
            qubits += range(first_ancilla, first_ancilla + circuit.num_ancillas)
            for section in circuit.opened():
                sections.append(
                    section._replace(gates=remapped(shifted(section.gates, offset), qubits))
                )
        needed = factoring.num_borrowed + max(circuit.num_ancillas for circuit in circuits)
        return Circuit(joined(sections), factoring.gates, needed)


def _best(num_ancillas: int, ladder: int, circuits: Sequence[Circuit], walk: Walk) -> int:
    """Return the place of the cheapest circuit that takes no more ancillas."""
    work = range(walk.graph.num_wires, walk.graph.num_wires + num_ancillas + ladder)
    usable = [k for k, circuit in enumerate(circuits) if circuit.num_ancillas <= num_ancillas]
    return min(usable, key=lambda k: Program(circuits[k], work).cnots) if usable[1:] else usable[0]
