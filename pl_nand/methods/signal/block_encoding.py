"""A graph's matrix as the block of a template."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pl_nand.arguments import choice
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.cost import COSTS
from pl_nand.limits import refusing_as
from pl_nand.methods.signal.encoding import encoding_of, plain_blocks
from pl_nand.networks.network import GraphLike, as_graph
from pl_nand.templates.inputs import WiresLike, check_wires_fit, check_work_wires, split_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import Template


class BlockEncoding(Template):
    """A unitary with the block ``graph.adjacency() / scale``, which is also its own inverse.

    The block is what it does to the nodes, with all work wires in ``|0>`` before and after. The
    first work wires are the ``index_wires``, and only those can end in another state. So the
    projectors of ``qp.QSVT`` are ``qp.PCPhase(angle, dim=1, wires=op.index_wires)``.

    A known kind of graph, with its marked nodes, changed edges and polynomial potentials, takes
    gates that grow with its wires. Any other takes a table of neighbours, up to ``2**16`` nodes.

    Args:
        graph: Any graph of this package, or what `Network` takes.
        wires: ``graph.num_wires`` wires, the most significant bit first. The default is
            ``0, 1, ...``.
        cost: What its gates make least, as in `evolve`. The default is T gates, since a block
            encoding is mostly meant for an error-corrected machine.
        work_wires: Labels of wires in ``|0>``. The default is those that it needs, labelled by the
            first integers that are free. More save gates.

    Attributes:
        graph: The graph.
        scale: What the matrix is divided by. It is at least the matrix's norm.

    Example:
        >>> op = nand.BlockEncoding(nand.Loop(8).with_potential({0: 1}))
        >>> op.scale, op.system_wires.tolist(), op.index_wires.tolist()
        (3.0, [0, 1, 2], [3, 4])
        >>> block = qp.matrix(op, wire_order=[3, 4, 0, 1, 2])[:8, :8]
        >>> np.allclose(op.scale * block, op.graph.adjacency().toarray())
        True
    """

    short_name = "Encode"
    ndim_params = ()

    def __init__(
        self,
        graph: GraphLike,
        wires: WiresLike = None,
        *,
        cost: str = "t",
        work_wires: WiresLike = None,
    ):
        self.graph = graph = as_graph(graph)
        wires = range(graph.num_wires) if wires is None else wires
        own, work = split_wires(wires, work_wires)
        with refusing_as(graph):
            blocks = plain_blocks(graph, math.inf if work_wires is None else len(work))
            self._encodings = [encoding_of(graph, block, with_constant=True) for block in blocks]
        narrowest = self._encodings[0]
        self.scale, self._num_index = narrowest.scale, len(narrowest.index)
        if work_wires is None:
            free = (label for label in itertools.count() if label not in own)
            work_wires = list(itertools.islice(free, narrowest.num_work))
        check_wires_fit(graph, wires, work_wires)
        check_work_wires(graph, wires, work_wires, narrowest.num_work)
        super().__init__(
            wires=wires, work_wires=work_wires, graph=graph, cost=choice("cost", cost, COSTS)
        )

    @property
    def index_wires(self) -> Any:
        """The work wires whose state ``|0...0>`` marks the block."""
        return self.work_wires[: self._num_index]

    @property
    def _recipe(self) -> Recipe:
        return replace(super()._recipe, cost=self.hyperparameters["cost"])

    def _details(self) -> list[str]:
        return [f"scale={self.scale:g}"]

    def _circuits(self) -> Iterator[Circuit]:
        for encoding in self._encodings:
            yield Circuit.of(encoding.gates, encoding.entry, num_ancillas=encoding.num_work)
