"""A product formula on a line or a loop."""

import numpy as np

from pl_nand.arguments import Tensor, check_dense
from pl_nand.gates.circuit import Circuit, step
from pl_nand.gates.edges import arc_layer
from pl_nand.graphs.line import Arc
from pl_nand.templates.blocks import Blocks, Generator, stacked
from pl_nand.templates.chain import ChainTemplate, chain_graph
from pl_nand.templates.inputs import WiresLike, angle_array


class LineEvolution(ChainTemplate):
    """The product ``... exp(i * steps[1] * B) exp(i * steps[0] * A)`` on a line or a loop.

    ``A`` holds the edges 0-1, 2-3, ... and ``B`` the edges 1-2, 3-4, ...; each exponential is
    exact. On ``2**n`` nodes ``A`` takes no CNOT, and ``B`` about ``9n`` with work wires.

    Args:
        steps: The step sizes for A, B, A, ..., from `trotter_steps` or `refine`.
        wires: As many as the graph needs, the top bit first.
        num_nodes: Any number that needs all the wires. The default is ``2**len(wires)``.
        layout: ``"gray"`` or ``"binary"``.
        closed: Whether the last node is joined to the first.
        repeats: How often the steps are repeated.
        work_wires: Optional wires in ``|0>`` that save CNOTs.

    Example:
        >>> op = nand.LineEvolution(nand.trotter_steps(0.5, num_steps=5), wires=range(4))
        >>> round(nand.operator_error(op, 0.5), 4)
        0.0016
    """

    short_name = "Line"

    def __init__(
        self,
        steps: Tensor,
        wires: WiresLike,
        num_nodes: int | None = None,
        layout: str = "gray",
        closed: bool = False,
        *,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        graph = chain_graph(wires, work_wires, num_nodes, layout, closed)
        steps = angle_array("steps", steps, (None,))
        self._arc = Arc(graph.num_wires, 0, graph.num_nodes, graph.closed)
        self._num_steps = np.shape(steps)[-1]
        super().__init__(steps, wires, work_wires, graph, repeats, num_nodes=graph.num_nodes)

    def _circuits(self) -> list[Circuit]:
        layers = (arc_layer(self._arc, k % 2, step(k)) for k in range(self._num_steps))
        return self._framed([gate for layer in layers for gate in layer])

    def _blocks(self) -> list[Blocks]:
        check_dense(self.graph, self.graph.num_nodes)
        layers = [Generator.of(self._arc.layer_matrix(layer)) for layer in (0, 1)]
        factors = [(layers[k % 2], k) for k in range(self._num_steps)]
        return [Blocks(stacked(self.graph.adjacency()), factors, self.hyperparameters["repeats"])]
