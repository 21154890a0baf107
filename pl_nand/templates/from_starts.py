"""A template that remembers the starts for which it was compiled."""

from collections.abc import Sequence
from dataclasses import replace

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.on_starts import OnStarts
from pl_nand.arguments import Tensor
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import StartLike, Starts
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike, split_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of


class FromStarts(WalkTemplate):
    """What `evolve` returns with ``starts``: another template's gates, judged on those alone.

    On any other state it may do anything, so its powers and its inverse are not the walk's either.

    Args:
        params: The other template's angles.
        of: The other template, without its angles.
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
        own, work = split_wires(wires, work_wires)
        with untraced():
            inner = of.kind(*params, wires=own, work_wires=work, **of.arguments)
        if inner.graph != starts.graph:
            raise ValueError(f"the starts must lie on {inner.graph!r}, got {starts.graph!r}")
        self.graph, self._of = starts.graph, of
        super().__init__(*inner.data, wires=own, work_wires=work, of=of, starts=starts)

    @property
    def starts(self) -> list[StartLike]:
        """Each start, as a node or as a dict from nodes to amplitudes."""
        starts: Starts = self.hyperparameters["starts"]
        return starts.as_given()

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return tuple(map(len, self._of.shapes))

    def _details(self) -> list[str]:
        return [f"starts={self.hyperparameters['starts']!r}", f"by {self._of.kind.__name__}"]

    def _ansatz(self) -> Ansatz:
        return OnStarts(self.graph, ansatz_of(self._of.blank), self.hyperparameters["starts"])

    def _entries(self, params: Sequence[Tensor]) -> list[Tensor]:
        entries: list[Tensor] = self._of.blank._entries(params)
        return entries

    def _naming(self, graph: Graph) -> dict[str, object]:
        return {"starts": replace(self.hyperparameters["starts"], graph=graph)}


def from_starts(op: WalkTemplate, starts: Starts) -> FromStarts:
    """Return the template, unqueued, with its error counted on the starts alone."""
    with untraced():
        wires = {"wires": op.system_wires, "work_wires": op.work_wires}
        return FromStarts(*op.data, of=recipe_of(op), starts=starts, **wires)
