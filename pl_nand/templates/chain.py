"""What the templates for lines and loops have in common."""

from typing import Any, Self

from pl_nand.arguments import Tensor, integer
from pl_nand.gates.circuit import Circuit, Gate
from pl_nand.gates.edges import binary_to_gray
from pl_nand.graphs.line import Chain, Line, Loop, short_length
from pl_nand.templates.inputs import WiresLike, check_wires_fit, count_wires
from pl_nand.templates.template import Template


class ChainTemplate(Template):
    """A template for a line or a loop whose core works on Gray codes."""

    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        wires: WiresLike,
        work_wires: WiresLike,
        graph: Chain,
        repeats: int,
        **settings: Any,
    ):
        check_wires_fit(graph, wires, work_wires)
        self.graph = graph
        super().__init__(
            angles,
            wires=wires,
            work_wires=work_wires,
            layout=graph.layout,
            closed=graph.closed,
            repeats=integer("repeats", repeats, 1),
            **settings,
        )

    def _framed(self, core: list[Gate]) -> list[Circuit]:
        frame = binary_to_gray(self.graph.num_wires) if self.graph.layout == "binary" else []
        return [Circuit(core, frame, self.hyperparameters["repeats"])]

    def _shortened(self, num_nodes: int) -> Self:
        length = short_length(self.graph.num_nodes, num_nodes)
        changes = {"num_nodes": length} if "num_nodes" in self.hyperparameters else {}
        return self._with(wires=self.system_wires[: (length - 1).bit_length()], **changes)


def chain_graph(
    wires: WiresLike, work_wires: WiresLike, num_nodes: int | None, layout: str, closed: bool
) -> Chain:
    """Return the line or loop that a template's arguments describe."""
    if closed not in (False, True):
        raise TypeError(f"closed must be True or False, got {closed!r}")
    if num_nodes is None:
        num_nodes = 2 ** count_wires(wires, work_wires, at_least=2 if closed else 1)
    return (Loop if closed else Line)(num_nodes, layout=layout)
