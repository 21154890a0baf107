"""The exact walk on the graphs that have a short circuit for it, and the walk for no time."""

from functools import singledispatch

from pl_nand.ansatz.ansatz import Ansatz, ProductFormula
from pl_nand.arguments import Tensor
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.walk_template import WalkTemplate


class ExactWalk(WalkTemplate):
    """The exact walk ``exp(i * time * A)``, at a cost that does not depend on the time.

    On ``n`` wires and with work wires, it takes:

    - no CNOT on a `Hypercube`;
    - O(n) on a `Complete` graph, also with a few marked nodes or changed edges;
    - at most ``2n(n-1) + 2**n - 2`` on a `Circulant` of ``2**n`` nodes;
    - O(2**n) on a periodic `Lattice` with one or two sites, whose sides are powers of two.

    Args:
        time: The time to evolve for.
        graph: One of those graphs.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.ExactWalk(np.pi / 2, nand.Hypercube(3), wires=range(3))
        >>> print(abs(qp.matrix(op)[7, 0]).round(6))
        1.0
    """

    short_name = "Exact"
    ndim_params = (0,)

    def __init__(
        self, time: Tensor, graph: Graph, wires: WiresLike, *, work_wires: WiresLike = None
    ):
        if (formula := exact_formula(checked_graph(graph))) is None:
            raise TypeError(
                "graph must be a Hypercube or a Complete graph, or a Circulant or a periodic "
                f"Lattice whose sides are powers of two, got {graph!r:.60}; evolve takes any graph"
            )
        self._formula = formula
        placed = self._placed_on(graph, wires, work_wires)
        super().__init__(angle_array("time", time, ()), **placed)

    def _ansatz(self) -> ProductFormula:
        return self._formula


@singledispatch
def exact_formula(graph: Graph) -> ProductFormula | None:
    """Return the one step, whose angle is the time, that a kind of graph has registered."""
    return None


class Standstill(WalkTemplate):
    """No gates at all: what `evolve` returns where the time is 0, or too short to matter."""

    short_name = "Still"
    ndim_params = ()

    def __init__(self, graph: Graph, wires: WiresLike, *, work_wires: WiresLike = None):
        placed = self._placed_on(graph, wires, work_wires)
        super().__init__(**placed)

    def _ansatz(self) -> Ansatz:
        return ProductFormula(self.graph, ())
