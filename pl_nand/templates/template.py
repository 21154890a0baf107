"""The base class of all templates, and their inverted and controlled forms."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np
import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.gates.circuit import Circuit
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.hooks.estimator import register_estimator
from pl_nand.templates.hooks.operation import HookedOperation
from pl_nand.templates.hooks.rules import register_rules
from pl_nand.templates.inputs import WiresLike, WorkWires, split_wires
from pl_nand.templates.operations import Operator
from pl_nand.templates.recipe import TEMPLATES, OwnOracle, Recipe


class Template(HookedOperation):
    """An operation that states its circuit once, in `_circuits`.

    The gates, the inverse, the controlled form and the CNOT count all follow from that. The
    hyperparameters are the constructor's own keywords. ``wires`` ends with the work wires, so that
    PennyLane knows that they are in use.
    """

    short_name: ClassVar[str]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if hasattr(cls, "short_name"):
            if cls.__name__ not in TEMPLATES:
                register_rules(cls.__name__, TEMPLATES)
            TEMPLATES[cls.__name__] = cls

    def __init__(self, *params: Tensor, wires: WiresLike, work_wires: WiresLike, **settings: Any):
        system, work = split_wires(wires, work_wires)
        batches = {
            qp.math.shape(param)[0]
            for param, ndim in zip(params, self.ndim_params, strict=True)
            if qp.math.ndim(param) > ndim
        }
        if len(batches) > 1:
            raise ValueError(f"batched angles must have one batch size, got {sorted(batches)}")
        super().__init__(*params, wires=[*system, *work], **settings, work_wires=WorkWires(work))

    def __repr__(self) -> str:
        recipe = self._recipe
        subject = getattr(recipe.blank, "graph", None) or getattr(recipe.blank, "formula", None)
        count = recipe.num_angles
        parts = [
            *([] if subject is None else [repr(subject)]),
            *[f"{count} angle{'s' * (count > 1)}"] * bool(count),
            *[f"batch of {self.batch_size}"] * bool(self.batch_size),
            f"wires={_abridged(self.system_wires)}",
            *[f"work_wires={_abridged(self.work_wires)}"] * bool(self.work_wires),
        ]
        return f"{self.name if recipe.kind is type(self) else recipe.label}({', '.join(parts)})"

    def _circuits(self) -> Iterable[Circuit]:
        """Return one or more circuits for this operation. The cheapest that fits is used."""
        raise NotImplementedError

    def _entries(self, params: Sequence[Tensor]) -> list[Tensor]:
        """Return the scalars that the circuit's angles refer to by index."""
        return [
            param[(..., *index)] if index else param
            for param, shape in zip(params, shapes_of(self), strict=True)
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

    def adjoint(self) -> "Template":
        return self._made_from(self._recipe.inverse())

    def pow(self, z: float) -> list[Operator]:
        if np.ndim(z) or qp.math.is_abstract(z) or not float(z).is_integer():
            return list(super().pow(z))
        with untraced():
            base = self.adjoint() if z < 0 else self
        return list(super(Template, base).pow(abs(int(z))))

    def map_wires(self, wire_map: Mapping[Hashable, Hashable]) -> Any:
        mapped = super().map_wires(wire_map)
        work = WorkWires(wire_map.get(wire, wire) for wire in self.work_wires)
        mapped.hyperparameters["work_wires"] = work
        return mapped

    def label(self, decimals: Any = None, base_label: str | None = None, cache: Any = None) -> str:
        # Without a cache, arrays of angles are not listed below the drawing.
        return str(super().label(decimals, base_label or self._recipe.label))

    @property
    def _recipe(self) -> Recipe:
        settings = {k: OwnOracle(v) if callable(v) else v for k, v in self.hyperparameters.items()}
        del settings["work_wires"]
        num_work = len(self.hyperparameters["work_wires"])
        num_wires = len(self.wires) - num_work
        return Recipe(type(self), shapes_of(self), tuple(settings.items()), num_wires, num_work)

    def _made_from(self, recipe: Recipe, controls: Sequence[Hashable] = ()) -> "Template":
        wires = {"wires": [*controls, *self.system_wires], "work_wires": self.work_wires}
        if recipe.inverted or recipe.num_controls:
            return Modified(*self.data, **wires, of=recipe)
        plain: Template = recipe.kind(*self.data, **wires, **recipe.arguments)
        return plain


class Modified(Template):
    """What ``qp.adjoint`` and ``qp.ctrl`` of a template become: the same recipe, altered."""

    short_name = ""

    def __init__(self, *params: Tensor, wires: WiresLike, work_wires: WiresLike, of: Recipe):
        self._of = of
        super().__init__(*params, wires=wires, work_wires=work_wires, of=of)

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return tuple(map(len, self._of.shapes))

    @property
    def _recipe(self) -> Recipe:
        return self._of


T = TypeVar("T", bound=Template)


def recipe_of(op: Template) -> Recipe:
    return op._recipe


def shapes_of(op: Template) -> tuple[tuple[int, ...], ...]:
    """Return the shapes of a template's angles, without any batch axis."""
    return tuple(
        tuple(qp.math.shape(param))[qp.math.ndim(param) - ndim :]
        for param, ndim in zip(op.data, op.ndim_params, strict=True)
    )


def rebuilt(op: T, *params: Tensor, **changes: Any) -> T:
    """Return a copy, unqueued, with other angles or other keywords."""
    keywords = {**op.hyperparameters, "wires": op.system_wires, **changes}
    with untraced():
        return type(op)(*(params or op.data), **keywords)


def folded(op: Operator) -> Operator:
    """Return ``qp.adjoint`` of a template as a template, and any other operation as it is."""
    if isinstance(op, qp.ops.Adjoint) and isinstance(op.base, Template):
        with untraced():
            return op.base.adjoint()
    return op


def _abridged(wires: Sequence[Hashable]) -> str:
    labels = list(map(repr, wires))
    return f"[{', '.join(labels if len(labels) <= 4 else [labels[0], '...', labels[-1]])}]"


register_estimator()
