"""The base class of all templates, and their inverted and controlled forms."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.cost import COSTS, Cost
from pl_nand.gates.rewrites import in_fewer_layers
from pl_nand.graphs.graph import Graph
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.hooks.estimator import register_estimator
from pl_nand.templates.hooks.operation import HookedOperation
from pl_nand.templates.hooks.rules import register_rules
from pl_nand.templates.inputs import (
    WiresLike,
    WorkWires,
    angle_array,
    split_oracle_wires,
    split_wires,
)
from pl_nand.templates.operations import Operator, OwnOracle
from pl_nand.templates.recipe import TEMPLATES, Recipe


class Template(HookedOperation):
    """A PennyLane operation with a fixed pattern of gates and trainable angles.

    The hyperparameters are the constructor's own keywords. ``wires`` ends with the work wires and
    then the further wires of a user's oracle, so that PennyLane knows that they are in use.
    """

    short_name: ClassVar[str]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if hasattr(cls, "short_name"):
            if cls.__name__ not in TEMPLATES:
                register_rules(cls.__name__, TEMPLATES)
            TEMPLATES[cls.__name__] = cls

    def __init__(
        self,
        *params: Tensor,
        wires: WiresLike,
        work_wires: WiresLike,
        oracle_wires: Sequence[Hashable] = (),
        **settings: Any,
    ):
        system, work = split_wires(wires, work_wires)
        batches = {
            qp.math.shape(param)[0]
            for param, ndim in zip(params, self.ndim_params, strict=True)
            if qp.math.ndim(param) > ndim
        }
        if len(batches) > 1:
            raise ValueError(f"batched angles must have one batch size, got {sorted(batches)}")
        if oracle_wires:
            _check_oracle_wires(oracle_wires, [*system, *work], settings)
            settings["oracle_wires"] = WorkWires(oracle_wires)
        wires = [*system, *work, *oracle_wires]
        super().__init__(*params, wires=wires, **settings, work_wires=WorkWires(work))

    def __repr__(self) -> str:
        recipe = self._recipe
        subject = getattr(recipe.blank, "graph", None) or getattr(recipe.blank, "formula", None)
        parts = [] if subject is None else [repr(subject)]
        parts += recipe.blank._details()
        if count := recipe.num_angles:
            parts.append("1 angle" if count == 1 else f"{count} angles")
        if self.batch_size:
            parts.append(f"batch of {self.batch_size}")
        parts.append(f"wires={_abridged(self.system_wires)}")
        if self.work_wires:
            parts.append(f"work_wires={_abridged(self.work_wires)}")
        if self.oracle_wires:
            parts.append(f"oracle_wires={_abridged(self.oracle_wires)}")
        return f"{self.name if recipe.kind is type(self) else recipe.label}({', '.join(parts)})"

    def with_angles(self, *params: Tensor) -> Self:
        """Return the same template with other angles, such as those from your own optimiser.

        In a QNode, the new template is applied.

        Args:
            params: Arrays in the order and the shapes of ``op.data``, or a batch of each.

        Example:
            >>> op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=range(3))
            >>> exact = op.with_angles(*nand.exact_tree_angles(2, 1.0))
            >>> nand.operator_error(exact, 1.0) < 1e-12
            True
        """
        shapes = shapes_of(self)
        if len(params) != len(shapes):
            raise TypeError(
                f"with_angles takes {len(shapes)} arguments here, as in op.with_angles(*op.data), "
                f"got {len(params)}"
            )
        angles = [
            angle_array(f"argument {place} of with_angles", param, shape)
            for place, (param, shape) in enumerate(zip(params, shapes, strict=True), start=1)
        ]
        return type(self)(*angles, wires=self.system_wires, **self.hyperparameters)

    def _details(self) -> list[str]:
        """Return what else its ``repr`` should tell."""
        return []

    def _circuits(self) -> Iterable[Circuit]:
        """Return one or more circuits for this operation. The cheapest that fits is used.

        The gates, the inverse, the controlled form and the CNOT count all follow from them.
        """
        raise NotImplementedError

    def _circuits_for(self, cost: Cost) -> Iterable[Circuit]:
        """Return those circuits. A template with too many to list lets the cost choose a few."""
        return self._circuits()

    def _circuits_as(self, recipe: Recipe) -> list[Circuit]:
        """Return those circuits as a recipe has them: inverted, controlled, and for its cost."""
        cost, controls = (
            COSTS[recipe.cost],
            [(qubit, 1) for qubit in range(-recipe.num_controls, 0)],
        )
        circuits = [
            (circuit.inverted() if recipe.inverted else circuit).controlled(controls)
            for circuit in self._circuits_for(cost)
        ]
        others = map(in_fewer_layers, circuits if cost.is_parallel else ())
        return circuits + [circuit for circuit in others if circuit not in circuits]

    def _entries(self, params: Sequence[Tensor]) -> list[Tensor]:
        """Return the scalars that the circuit's angles refer to by index."""
        return [
            param[(..., *index)] if index else param
            for param, shape in zip(params, shapes_of(self), strict=True)
            for index in np.ndindex(shape)
        ]

    @property
    def work_wires(self) -> Any:
        """The wires that enter in ``|0>``. What a walk leaves on them counts as its error."""
        return qp.wires.Wires(list(self.hyperparameters["work_wires"]))

    @property
    def oracle_wires(self) -> qp.wires.Wires:
        """The wires that your oracle touches beside those that it is given, in any state."""
        return qp.wires.Wires(list(self.hyperparameters.get("oracle_wires", ())))

    @property
    def system_wires(self) -> Any:
        """The wires without the work wires and the oracle's wires."""
        return self.wires[: self._num_system_wires]

    @property
    def _num_system_wires(self) -> int:
        others = (self.hyperparameters.get(name, ()) for name in ("work_wires", "oracle_wires"))
        return len(self.wires) - sum(map(len, others))

    def adjoint(self) -> "Template":
        return self._made_from(self._recipe.inverse())

    def pow(self, z: float) -> list[Operator]:
        if np.ndim(z) or qp.math.is_abstract(z) or not float(z).is_integer():
            return list(super().pow(z))
        if abs(z) > 1:
            self._recipe.blank._before_power()
        with untraced():
            base = self.adjoint() if z < 0 else self
        return list(super(Template, base).pow(abs(int(z))))

    def _before_power(self) -> None:
        """Warn, if repeating this operation does not do what it seems to."""

    def map_wires(self, wire_map: Mapping[Hashable, Hashable]) -> Any:
        mapped = super().map_wires(wire_map)
        work = WorkWires(wire_map.get(wire, wire) for wire in self.work_wires)
        mapped.hyperparameters["work_wires"] = work
        if not self.oracle_wires:
            return mapped
        moves = {wire: wire_map.get(wire, wire) for wire in self.oracle_wires}
        mapped.hyperparameters["oracle_wires"] = WorkWires(moves.values())
        with untraced():
            return mapped._made_from(self._recipe.with_oracle_on(moves))

    def label(self, decimals: Any = None, base_label: str | None = None, cache: Any = None) -> str:
        # Without a cache, arrays of angles are not listed below the drawing.
        return str(super().label(decimals, base_label or self._recipe.label))

    @property
    def _recipe(self) -> Recipe:
        settings = tuple(
            (name, OwnOracle.of(value) if callable(value) else value)
            for name, value in self.hyperparameters.items()
            if name not in ("work_wires", "oracle_wires")
        )
        num_work = len(self.hyperparameters["work_wires"])
        return Recipe(type(self), shapes_of(self), settings, self._num_system_wires, num_work)

    def _made_from(self, recipe: Recipe, controls: Sequence[Hashable] = ()) -> "Template":
        wires = {"wires": [*controls, *self.system_wires], "work_wires": self.work_wires}
        if self.oracle_wires:
            wires["oracle_wires"] = self.oracle_wires
        if recipe.inverted or recipe.num_controls:
            return Modified(*self.data, **wires, of=recipe)
        plain: Template = recipe.kind(*self.data, **wires, **recipe.arguments)
        return plain


class Modified(Template):
    """What ``qp.adjoint`` and ``qp.ctrl`` of a template become: the same recipe, altered."""

    short_name = ""

    def __init__(
        self,
        *params: Tensor,
        wires: WiresLike,
        work_wires: WiresLike,
        of: Recipe,
        oracle_wires: WiresLike = None,
    ):
        self._of = of
        wires, further = split_oracle_wires(wires, oracle_wires)
        super().__init__(*params, wires=wires, work_wires=work_wires, oracle_wires=further, of=of)

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return tuple(map(len, self._of.shapes))

    @property
    def _recipe(self) -> Recipe:
        return self._of


T = TypeVar("T", bound=Template)


def recipe_of(op: Template) -> Recipe:
    return op._recipe


def graph_of(op: Operator) -> Graph:
    if not isinstance(op, Template) or not isinstance(graph := getattr(op, "graph", None), Graph):
        raise TypeError(f"op must be a pl_nand template with a graph, got {op!r:.60}")
    return graph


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


def _check_oracle_wires(
    oracle_wires: Sequence[Hashable], others: Sequence[Hashable], settings: Mapping[str, object]
) -> None:
    if shared := [wire for wire in oracle_wires if wire in others]:
        raise ValueError(
            "oracle_wires must differ from wires, work_wires and any controls, got "
            f"{shared} among those too"
        )
    if "of" not in settings and not any(map(callable, settings.values())):
        raise ValueError(
            f"oracle_wires={list(oracle_wires)} has no meaning without an oracle of your own; "
            "leave it out when you give the bits"
        )


def _abridged(wires: Sequence[Hashable]) -> str:
    labels = list(map(repr, wires))
    return f"[{', '.join(labels if len(labels) <= 4 else [labels[0], '...', labels[-1]])}]"


register_estimator()
