"""Templates that remember what they were compiled for: a cost, or some starts."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pl_nand.ansatz.ansatz import Ansatz, OnStarts
from pl_nand.arguments import Tensor
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import StartLike, Starts
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike, split_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, moved


class Compiled(WalkTemplate):
    """What `evolve` returns for a ``cost`` other than CNOTs: another template, planned for that.

    Args:
        params: The other template's angles.
        of: The other template without its angles, and the cost.
    """

    short_name = "Walk"

    def __init__(
        self,
        *params: Tensor,
        wires: WiresLike,
        of: Recipe,
        work_wires: WiresLike = None,
        **settings: Any,
    ):
        own, work = split_wires(wires, work_wires)
        with untraced():
            inner = of.kind(*params, wires=own, work_wires=work, **of.arguments)
        self.graph, self._of = inner.graph, of
        super().__init__(*inner.data, wires=own, work_wires=work, of=of, **settings)

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return tuple(map(len, self._of.shapes))

    @property
    def _recipe(self) -> Recipe:
        return replace(super()._recipe, cost=self._of.cost)

    def _details(self) -> list[str]:
        cost = [] if self._of.cost == "cnots" else [f"cost={self._of.cost!r}"]
        return [*cost, f"by {self._of.kind.__name__}"]

    def _ansatz(self) -> Ansatz:
        return ansatz_of(self._of.blank)

    def _entries(self, params: Sequence[Tensor]) -> list[Tensor]:
        entries: list[Tensor] = self._of.blank._entries(params)
        return entries

    def _naming(self, graph: Graph) -> dict[str, object]:
        with untraced():
            inner = moved(self._of.blank, graph, range(graph.num_wires), self._of.blank.work_wires)
        return {"of": replace(recipe_of(inner), cost=self._of.cost)}


class FromStarts(Compiled):
    """What `evolve` returns with ``starts``: another template's gates, judged on those alone.

    On any other state it may do anything, so its powers and its inverse are not the walk's either.
    """

    short_name = "From"

    def __init__(
        self,
        *params: Tensor,
        wires: WiresLike,
        of: Recipe,
        starts: Starts,
        work_wires: WiresLike = None,
    ):
        super().__init__(*params, wires=wires, of=of, work_wires=work_wires, starts=starts)
        if self.graph != starts.graph:
            raise ValueError(f"the starts must lie on {self.graph!r}, got {starts.graph!r}")
        self.graph = starts.graph

    @property
    def starts(self) -> list[StartLike]:
        """Each start, as a node or as a dict from nodes to amplitudes."""
        starts: Starts = self.hyperparameters["starts"]
        return starts.as_given()

    def _details(self) -> list[str]:
        return [f"starts={self.hyperparameters['starts']!r}", *super()._details()]

    def _ansatz(self) -> Ansatz:
        return OnStarts(self.graph, super()._ansatz(), self.hyperparameters["starts"])

    def _naming(self, graph: Graph) -> dict[str, object]:
        return {"starts": replace(self.hyperparameters["starts"], graph=graph)}

    def _before_power(self) -> None:
        warnings.warn(
            f"this walk was compiled for starts={self.hyperparameters['starts']!r}, but its second "
            "repeat meets other states, so its powers are not those of the walk; leave starts= "
            "out, or call evolve with each of the longer times",
            stacklevel=4,
        )


def compiled_for(op: WalkTemplate, cost: str, starts: Starts | None) -> WalkTemplate:
    """Return a template, unqueued, that keeps to the cost and counts its error on the starts."""
    of = replace(recipe_of(op), cost=cost)
    with untraced():
        wires = {"wires": op.system_wires, "work_wires": op.work_wires}
        if starts is not None:
            return FromStarts(*op.data, of=of, starts=starts, **wires)
        return op if cost == "cnots" else Compiled(*op.data, of=of, **wires)
