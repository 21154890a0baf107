"""The methods by which PennyLane compares, controls, captures and decomposes an operation."""

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, ClassVar

import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.templates.hooks.capture import bind, register_primitive, untraced
from pl_nand.templates.hooks.loop import asked_by_catalyst, with_loops
from pl_nand.templates.operations import Operator, OwnOracle, queue, warn_of_undeclared
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.tensors import readable


class HookedOperation(qp.operation.Operation):
    """An operation whose gates follow from a `Recipe`."""

    # The default would give wrong parameter-shift gradients for an array of angles.
    grad_method = None
    resource_keys: ClassVar[set[str]] = {"recipe"}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        register_primitive(cls)

    def __init__(self, *params: Tensor, wires: Sequence[Hashable], **hyperparameters: Any):
        self._hyperparameters = hyperparameters
        super().__init__(*params, wires=wires)

    @property
    def _recipe(self) -> Recipe:
        raise NotImplementedError

    def _made_from(self, recipe: Recipe, controls: Sequence[Hashable] = ()) -> Operator:
        """Return the same angles and wires under an inverted or controlled recipe."""
        raise NotImplementedError

    def __hash__(self) -> int:
        # PennyLane takes equal hashes for equal operators. Its own is of str(data), under which
        # long arrays collide, and Python's has hash(-1) == hash(-2).
        digest = hashlib.blake2b(repr(_spelled((self._recipe, tuple(self.wires)))).encode())
        for param in self.data:
            numbers = readable(param)
            known = id(param) if numbers is None else (numbers.shape, numbers.tobytes())
            digest.update(repr(known).encode())
        return hash(digest.digest())

    @property
    def hash(self) -> int:
        # PennyLane 0.45 asks for this when it hashes a tape.
        return hash(self)

    @property
    def resource_params(self) -> dict[str, Recipe]:
        return {"recipe": self._recipe}

    def decomposition(self) -> list[Operator]:
        recipe = self._recipe
        sections, builder = recipe.program.sections, recipe.builder(self.data, self.wires)
        if any(section.repeats > 1 for section in sections) and asked_by_catalyst():
            operations = with_loops(sections, builder)
        else:
            operations = queue(builder.unrolled(sections))
        warn_of_undeclared(recipe.kind.__name__, builder.queried_wires, self.wires)
        return operations

    @classmethod
    def compute_decomposition(cls, *params: Tensor, **keywords: Any) -> list[Operator]:
        with untraced():
            op = cls(*params, **keywords)
        return op.decomposition()

    def _controlled(self, *wires: Hashable) -> Operator:
        return self._made_from(self._recipe.controlled(len(wires)), wires)

    def _under_controls(self, wires: Sequence[Hashable], values: Sequence[bool]) -> list[Operator]:
        """Take all the controls at once. PennyLane would add them to every gate."""
        zeros = [wire for wire, on in zip(wires, values, strict=True) if not on]
        return [*(qp.X([w]) for w in zeros), self._controlled(*wires), *(qp.X([w]) for w in zeros)]

    @classmethod
    def _unflatten(cls, data: Sequence[Tensor], metadata: tuple[Any, Any]) -> Operator:
        if all(hasattr(leaf, "shape") or isinstance(leaf, float | list) for leaf in data):
            return super()._unflatten(data, metadata)
        # JAX also rebuilds a pytree around placeholders, which it only flattens again.
        shell = object.__new__(cls)
        with untraced():
            HookedOperation.__init__(shell, *data, wires=metadata[0], **dict(metadata[1]))
        return shell

    @classmethod
    def _primitive_bind_call(cls, *args: Any, **keywords: Any) -> Any:
        with untraced():
            op = cls(*args, **keywords)
        return bind(op)


def _spelled(value: Any) -> Any:
    """Return a form whose ``repr`` is whole, and the same for equal values."""
    if isinstance(value, OwnOracle):
        return hash(value), getattr(value.function, "__name__", None), value.moves
    if is_dataclass(value) and not isinstance(value, type):
        return type(value), [_spelled(getattr(value, field.name)) for field in fields(value)]
    if isinstance(value, tuple):
        return list(map(_spelled, value))
    if hasattr(value, "item") and (numbers := readable(value)) is not None:
        value = numbers.item()
    return value + 0.0 if isinstance(value, float) else value
