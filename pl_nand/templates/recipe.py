"""A template without the values of its angles and the labels of its wires."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from pl_nand.arguments import Tensor, choice
from pl_nand.files import Savable
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.cost import COSTS
from pl_nand.gates.program import Program, cheapest_program
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.operations import Builder, Operator, OwnOracle

TEMPLATES: dict[str, Any] = {}
"""Every kind of template, by the name that saved files give it."""


@dataclass(frozen=True, repr=False)
class Recipe(Savable):
    """All that decides a template's gates."""

    kind: Any
    shapes: tuple[tuple[int, ...], ...]
    settings: tuple[tuple[str, Hashable], ...]
    num_wires: int
    num_work: int
    num_controls: int = 0
    inverted: bool = False
    cost: str = "cnots"

    def __repr__(self) -> str:
        return f"<{self.label} on {self.num_wires} wires>"

    @property
    def label(self) -> str:
        return "C" * self.num_controls + str(self.kind.short_name) + ("†" if self.inverted else "")

    @property
    def num_angles(self) -> int:
        return sum(map(math.prod, self.shapes))

    @property
    def arguments(self) -> dict[str, Any]:
        """The constructor's own keywords."""
        return {
            name: value.function if isinstance(value, OwnOracle) and not value.moves else value
            for name, value in self.settings
        }

    @cached_property
    def blank(self) -> Any:
        """The template with all angles zero, neither inverted nor controlled."""
        wires = range(self.num_wires + self.num_work)
        with untraced():
            return self.kind(
                *map(np.zeros, self.shapes),
                wires=wires[: self.num_wires],
                work_wires=wires[self.num_wires :],
                **self.arguments,
            )

    @property
    def program(self) -> Program:
        """The cheapest of the template's circuits that its work wires allow."""
        return _program(self)

    def circuits(self) -> list[Circuit]:
        """Return the circuits among which `program` chooses."""
        circuits: list[Circuit] = self.blank._circuits_as(self)
        return circuits

    def fewest_work_wires(self) -> int:
        return min(circuit.num_ancillas for circuit in self.circuits())

    def keywords(self) -> dict[str, Any]:
        fields = super().keywords()
        return {"template": fields.pop("kind").__name__, **fields}

    @classmethod
    def restored(cls, **keywords: Any) -> "Recipe":
        recipe = cls(TEMPLATES[choice("template", keywords.pop("template"), TEMPLATES)], **keywords)
        choice("cost", recipe.cost, COSTS)
        # Making the template checks the keywords, and puts them in their usual form.
        return replace(recipe, settings=recipe.blank._recipe.settings)

    def inverse(self) -> "Recipe":
        return replace(self, inverted=not self.inverted)

    def controlled(self, num_controls: int) -> "Recipe":
        return replace(self, num_controls=self.num_controls + num_controls)

    def with_oracle_on(self, wire_map: Mapping[Hashable, Hashable]) -> "Recipe":
        settings = (
            (name, value.map_wires(wire_map) if isinstance(value, OwnOracle) else value)
            for name, value in self.settings
        )
        return replace(self, settings=tuple(settings))

    def builder(
        self, params: Sequence[Tensor], wires: Sequence[Hashable], *, share: bool = False
    ) -> Builder:
        """Return a builder for ``wires``: the controls, the template's own, then all others."""
        labels, end = list(wires), self.num_controls + self.num_wires
        by_qubit = [*labels[self.num_controls : end][::-1], *labels[end:]]
        by_qubit += labels[: self.num_controls]
        oracle = next((v for _, v in self.settings if isinstance(v, OwnOracle)), None)
        return Builder(self.blank._entries(params), by_qubit, oracle, share=share)

    def operations(
        self, params: Sequence[Tensor], wires: Sequence[Hashable], *, share: bool = False
    ) -> list[Operator]:
        return self.builder(params, wires, share=share).unrolled(self.program.sections)


@lru_cache(maxsize=256)
def _program(recipe: Recipe) -> Program:
    work = range(recipe.num_wires, recipe.num_wires + recipe.num_work)
    return cheapest_program(recipe.circuits(), work, COSTS[recipe.cost])
