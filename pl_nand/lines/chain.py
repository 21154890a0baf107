"""What the templates for lines and loops have in common."""

from numpy.typing import ArrayLike

from pl_nand.arguments import Tensor, integer
from pl_nand.graphs.graph import Graph
from pl_nand.lines.graph import Chain, Line, Loop
from pl_nand.templates.inputs import WiresLike, check_wires_fit, count_wires
from pl_nand.templates.walk_template import WalkTemplate


class ChainTemplate(WalkTemplate):
    """A template for a line or a loop whose core works on Gray codes."""

    ndim_params = (1,)
    graph: Chain

    def __init__(
        self,
        angles: Tensor,
        wires: WiresLike,
        work_wires: WiresLike,
        graph: Chain,
        repeats: int,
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
            num_nodes=graph.num_nodes,
            weights=graph.weights,
        )

    def _naming(self, graph: Graph) -> dict[str, object]:
        return {"num_nodes": graph.count_nodes()}


def chain_graph(
    wires: WiresLike,
    work_wires: WiresLike,
    num_nodes: int | None,
    layout: str,
    closed: bool,
    weights: ArrayLike | None,
) -> Chain:
    """Return the line or loop that a template's arguments describe."""
    if closed not in (False, True):
        raise TypeError(f"closed must be True or False, got {closed!r}")
    if num_nodes is None:
        num_nodes = 2 ** count_wires(wires, work_wires, at_least=2 if closed else 1)
    return (Loop if closed else Line)(num_nodes, layout=layout, weights=weights)
