"""The base class of all templates, and their inverted and controlled forms."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Self

import numpy as np
import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.operations import Operator, queue, to_operations
from pl_nand.gates.program import Program
from pl_nand.templates.blocks import Blocks
from pl_nand.templates.inputs import WiresLike, WorkWires, split_wires


class Template(qp.operation.Operation):
    """An operation that states its circuit once, in `_circuits`.

    The gates, the inverse, the controlled form and the CNOT count all follow from that. The
    hyperparameters are the constructor's own keywords. ``wires`` ends with the work wires, so that
    PennyLane knows that they are in use.
    """

    # The default would give wrong parameter-shift gradients for an array of angles.
    grad_method = None
    resource_keys: ClassVar[set[str]] = {"recipe"}
    short_name: ClassVar[str]

    def __init__(
        self, *params: Tensor, wires: WiresLike, work_wires: WiresLike, **settings: Hashable
    ):
        system, work = split_wires(wires, work_wires)
        self._hyperparameters = {**settings, "work_wires": WorkWires(work)}
        batches = {
            qp.math.shape(param)[0]
            for param, ndim in zip(params, self.ndim_params, strict=True)
            if qp.math.ndim(param) > ndim
        }
        if len(batches) > 1:
            raise ValueError(f"batched angles must have one batch size, got {sorted(batches)}")
        super().__init__(*params, wires=[*system, *work])

    def _circuits(self) -> Iterable[Circuit]:
        """Return one or more circuits for this operation. The cheapest that fits is used."""
        raise NotImplementedError

    def _blocks(self) -> list[Blocks]:
        """Return the circuit on small matrices. No two entries share a parameter."""
        raise TypeError(f"{self.name} is not a walk on a graph, so it has no error to measure")

    def _shortened(self, num_nodes: int) -> Self:
        """Return the same angles on a line or runway cut to a little over ``num_nodes``."""
        return self

    def _entries(self, params: Sequence[Tensor]) -> list[Tensor]:
        """Return the scalars that the circuit's angles refer to by index."""
        return [
            param[(..., *index)] if index else param
            for param, shape in zip(params, self._shapes, strict=True)
            for index in np.ndindex(shape)
        ]

    @property
    def work_wires(self) -> Any:
        """The wires that enter and leave in ``|0>``."""
        return qp.wires.Wires(list(self.hyperparameters["work_wires"]))

    @property
    def system_wires(self) -> Any:
        """The wires without the work wires."""
        return self.wires[: len(self.wires) - len(self.hyperparameters["work_wires"])]

    @property
    def resource_params(self) -> dict[str, "Recipe"]:
        return {"recipe": self._recipe}

    @property
    def hash(self) -> int:
        # PennyLane hashes str(data), under which long arrays collide.
        data = [id(p) if qp.math.is_abstract(p) else _to_bytes(p) for p in self.data]
        return hash((self._recipe, tuple(self.wires), *data))

    def decomposition(self) -> list[Operator]:
        return queue(self._recipe.operations(self.data, self.wires))

    def adjoint(self) -> "Template":
        recipe = replace(self._recipe, inverted=not self._recipe.inverted)
        return Modified(*self.data, wires=self.system_wires, work_wires=self.work_wires, of=recipe)

    def pow(self, z: float) -> list[Operator]:
        if not (isinstance(z, int) and z < 0):
            return list(super().pow(z))
        with qp.QueuingManager.stop_recording():
            inverse = self.adjoint()
        return inverse.pow(-z)

    def map_wires(self, wire_map: Mapping[Hashable, Hashable]) -> Any:
        mapped = super().map_wires(wire_map)
        work = WorkWires(wire_map.get(wire, wire) for wire in self.work_wires)
        mapped.hyperparameters["work_wires"] = work
        return mapped

    def label(self, decimals: Any = None, base_label: str | None = None, cache: Any = None) -> str:
        # Without a cache, arrays of angles are not listed below the drawing.
        return str(super().label(decimals, base_label or self._recipe.label))

    def _controlled(self, *wires: Hashable) -> "Template":
        recipe = replace(self._recipe, num_controls=self._recipe.num_controls + len(wires))
        system = [*wires, *self.system_wires]
        return Modified(*self.data, wires=system, work_wires=self.work_wires, of=recipe)

    def _with(self, *params: Tensor, **changes: Any) -> Self:
        """Return a copy, unqueued, with other angles or other keywords."""
        keywords = {**self.hyperparameters, "wires": self.system_wires, **changes}
        with qp.QueuingManager.stop_recording():
            return type(self)(*(params or self.data), **keywords)

    @property
    def _shapes(self) -> tuple[tuple[int, ...], ...]:
        return tuple(
            tuple(qp.math.shape(param))[qp.math.ndim(param) - ndim :]
            for param, ndim in zip(self.data, self.ndim_params, strict=True)
        )

    @property
    def _recipe(self) -> "Recipe":
        settings = dict(self.hyperparameters)
        num_work = len(settings.pop("work_wires"))
        num_wires = len(self.wires) - num_work
        return Recipe(type(self), self._shapes, tuple(settings.items()), num_wires, num_work)


@dataclass(frozen=True, repr=False)
class Recipe:
    """All that decides a template's gates, apart from the values of its angles and its wires."""

    kind: type[Template]
    shapes: tuple[tuple[int, ...], ...]
    settings: tuple[tuple[str, Hashable], ...]
    num_wires: int
    num_work: int
    num_controls: int = 0
    inverted: bool = False

    def __repr__(self) -> str:
        return f"<{self.label} on {self.num_wires} wires>"

    @property
    def label(self) -> str:
        return "C" * self.num_controls + self.kind.short_name + "†" * self.inverted

    @cached_property
    def blank(self) -> Template:
        """The template with all angles zero."""
        wires = range(self.num_wires + self.num_work)
        with qp.QueuingManager.stop_recording():
            # Calling the class itself would be traced while PennyLane captures a program.
            template: Template = type.__call__(
                self.kind,
                *map(np.zeros, self.shapes),
                wires=wires[: self.num_wires],
                work_wires=wires[self.num_wires :],
                **dict(self.settings),
            )
        return template

    def operations(self, params: Sequence[Tensor], wires: Sequence[Hashable]) -> list[Operator]:
        """Return the gates. ``wires`` are the controls, the template's own, then the work wires."""
        labels, end = list(wires), self.num_controls + self.num_wires
        by_qubit = [*labels[self.num_controls : end][::-1], *labels[end:]]
        by_qubit += labels[: self.num_controls]
        program, entries = program_of(self), self.blank._entries(params)
        before, core, after = (to_operations(s, entries, by_qubit) for s in program.sections)
        if program.repeats > 1 and qp.compiler.active():
            return [*before, *_compiled_loop(core, program.repeats), *after]
        return [*before, *core * program.repeats, *after]


class Modified(Template):
    """What ``qp.adjoint`` and ``qp.ctrl`` of a template become: the same recipe, altered."""

    def __init__(self, *params: Tensor, wires: WiresLike, work_wires: WiresLike, of: Recipe):
        self._of = of
        super().__init__(*params, wires=wires, work_wires=work_wires, of=of)

    def __repr__(self) -> str:
        return f"{self._of.label}(wires={self.wires.tolist()})"

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return tuple(map(len, self._of.shapes))

    @property
    def _recipe(self) -> Recipe:
        return self._of


@lru_cache(maxsize=256)
def program_of(recipe: Recipe) -> Program:
    """Return the cheapest of a template's circuits that its work wires allow."""
    work = range(recipe.num_wires, recipe.num_wires + recipe.num_work)
    controls = [(qubit, 1) for qubit in range(-recipe.num_controls, 0)]
    programs = [
        Program((circuit.inverted() if recipe.inverted else circuit).controlled(controls), work)
        for circuit in recipe.blank._circuits()
        if circuit.num_ancillas <= len(work)
    ]
    return min(programs, key=lambda program: program.cnots)


def _compiled_loop(operations: list[Operator], repeats: int) -> list[Operator]:
    def body(_: int) -> None:
        queue(operations)

    with qp.queuing.AnnotatedQueue() as recorded:
        qp.for_loop(0, repeats, 1)(body)()
    return list(recorded.queue)


def _to_bytes(param: Tensor) -> bytes:
    return bytes(np.asarray(qp.math.toarray(qp.math.detach(param))).tobytes())
