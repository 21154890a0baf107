"""A template whose CNOTs all lie on a chip's pairs."""

from collections.abc import Hashable, Sequence
from typing import Any

from pl_nand.arguments import Tensor, integer, real
from pl_nand.chips.chip import Chip
from pl_nand.chips.routing import cnot_counts, routed_in_place
from pl_nand.gates.circuit import (
    Angle,
    Circuit,
    Fixed,
    Gate,
    Rotation,
    Section,
    qubits_of,
)
from pl_nand.gates.program import Program
from pl_nand.templates.compiled import Compiled
from pl_nand.templates.inputs import WiresLike, split_wires
from pl_nand.templates.operations import Builder, Operator
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import Template, rebuilt

_PASSED_ON = ("starts", "node_wires", "coin_wires", "arcs", "arc_states")
"""The attributes of the other template that a routed one has too."""


class Routed(Compiled):
    """What a walk becomes on a chip: another template's gates, on the chip's pairs alone.

    Every wire ends where it began. Under a control, so do all CNOTs but those with the control.

    Args:
        params: The other template's angles.
        of: The other template without its angles.
        gates: The routed sections. Qubit ``k`` is bit ``k`` of a node, and the work wires follow.
        pairs: The CNOTs that the chip has among those qubits.
        chip_qubits: The chip's qubit for each of the wires.
        asked_error: The error for which it was compiled.
        noise: The number of faulty gates and misread bits to expect in a shot, if that is known.
    """

    short_name = "Routed"

    def __init__(
        self,
        *params: Tensor,
        wires: WiresLike,
        of: Recipe,
        gates: Sequence[Any],
        pairs: Sequence[Sequence[int]],
        chip_qubits: Sequence[Hashable],
        asked_error: float | None = None,
        noise: float | None = None,
        work_wires: WiresLike = None,
    ):
        if (count := sum(map(len, split_wires(wires, work_wires)))) != len(chip_qubits):
            raise ValueError(
                f"the gates are routed on {len(chip_qubits)} wires in all, got {count}"
            )
        super().__init__(
            *params,
            wires=wires,
            of=of,
            work_wires=work_wires,
            gates=tuple(map(_section, gates)),
            pairs=tuple((a, b) for a, b in pairs),
            chip_qubits=tuple(chip_qubits),
            asked_error=asked_error and real("asked_error", asked_error),
            noise=noise and real("noise", noise),
        )

    @property
    def chip_qubits(self) -> list[Hashable]:
        """The chip's qubit for each of ``wires``, as Qiskit's ``initial_layout`` takes them."""
        return list(self.hyperparameters["chip_qubits"])

    @property
    def _pairs(self) -> tuple[tuple[int, int], ...]:
        pairs: tuple[tuple[int, int], ...] = self.hyperparameters["pairs"]
        return pairs

    def __getattr__(self, name: str) -> Any:
        if name not in _PASSED_ON:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self._unrouted(), name)

    def _details(self) -> list[str]:
        return [*super()._details(), f"chip_qubits={self.chip_qubits}"]

    def _lies_on(self, chip: Chip) -> bool:
        """Whether a chip has all its qubits, and a CNOT for each of its pairs that is used."""
        size = len(self.system_wires)
        qubits = [*self.chip_qubits[:size][::-1], *self.chip_qubits[size:]]
        used = cnot_counts(self.hyperparameters["gates"])
        return all(qubit in chip.graph for qubit in qubits) and all(
            chip.graph.has_edge(qubits[a], qubits[b]) for a, b in used
        )

    def _unrouted(self) -> Template:
        """Return the other template, unqueued, on the first of these wires."""
        work = self.work_wires[: self._of.num_work]
        blank: Template = self._of.blank
        return rebuilt(blank, *self.data, wires=self.system_wires, work_wires=work)

    def _before_power(self) -> None:
        self._of.blank._before_power()

    def _circuits_as(self, recipe: Recipe) -> list[Circuit]:
        sections, of = self.hyperparameters["gates"], self._of
        if recipe.num_controls:
            program = of.controlled(recipe.num_controls).program
            sections = routed_in_place(program.sections, of.num_wires + of.num_work, self._pairs)
        circuit = Circuit(sections, (), len(self.work_wires))
        return [circuit.inverted() if recipe.inverted else circuit]


def beside(op: Template, gates: Sequence[Gate]) -> list[Operator]:
    """Return gates on a template's qubits as operations, which keep to any chip that it has."""
    size, sections = len(op.system_wires), Program(Circuit.of(gates), range(0)).sections
    if isinstance(op, Routed):
        used = [qubit + 1 for gate in gates for qubit in qubits_of(gate)]
        sections = routed_in_place(sections, max([size, *used]), op._pairs)
    return Builder([], [*op.system_wires[::-1], *op.work_wires]).unrolled(sections)


def _section(section: Sequence[Any]) -> Section:
    """Return a section, whose parts a file gives as plain tuples."""
    if isinstance(section, Section) and isinstance(section.gates, tuple):
        return section
    gates, repeats, stride = section
    return Section(tuple(map(_gate, gates)), integer("repeats", repeats, 0), stride)


def _gate(gate: Sequence[Any]) -> Gate:
    if len(gate) == len(Fixed._fields):
        return Fixed(*gate)
    axis, target, (angle,), *_ = gate
    return Rotation(axis, target, (Angle(*angle),))
