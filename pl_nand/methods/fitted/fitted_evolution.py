"""A walk on any graph, as a pattern of CNOTs with trainable rotations between them."""

import reprlib
from collections.abc import Sequence

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor, integer
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.methods.fitted.pattern import Pattern, count_angles
from pl_nand.search.request import Pairs
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit
from pl_nand.templates.walk_template import WalkTemplate


class FittedEvolution(WalkTemplate):
    """A fixed pattern of CNOTs, with any one-qubit gates between them.

    `evolve` fits it to the whole walk on up to 5 wires, or to a few starts on more. On up to 8
    wires it is also put together from such fits, by the block-ZXZ decomposition. Amplitude can leak
    from the nodes into unused basis states, by no more than `operator_error`.

    Args:
        angles: Shape ``(1 + 3 * len(wires) + 4 * len(pairs),)``: a global phase, rotations about Z,
            Y and Z on each wire, and after each CNOT about Y and Z on its control and about Y and X
            on its target.
        graph: The graph that it should walk on.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        pairs: Each CNOT's control and target, as positions in ``wires``.
        work_wires: Accepted as for any template, but this one does not use them.

    Example:
        >>> op = nand.evolve(nand.Loop(5), 2.0)
        >>> op.name, nand.count_cnots(op) <= 12
        ('FittedEvolution', True)
    """

    short_name = "Fitted"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        graph: Graph,
        wires: WiresLike,
        pairs: Sequence[Sequence[int]],
        *,
        work_wires: WiresLike = None,
    ):
        self.graph = checked_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        pairs = checked_pairs(pairs, graph.num_wires)
        size = count_angles(graph.num_wires, len(pairs))
        super().__init__(
            angle_array("angles", angles, (size,), f" for {len(pairs)} CNOTs"),
            wires=wires,
            work_wires=work_wires,
            graph=graph,
            pairs=pairs,
        )

    def _ansatz(self) -> Ansatz:
        return Pattern(self.graph, self.hyperparameters["pairs"])


def checked_pairs(pairs: Sequence[Sequence[int]], num_wires: int) -> Pairs:
    given = [tuple(pair) for pair in pairs]
    checked = {pair: _checked_pair(pair, num_wires) for pair in set(given)}
    return tuple(checked[pair] for pair in given)


def _checked_pair(pair: Sequence[int], num_wires: int) -> tuple[int, int]:
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(f"each of pairs must be two different places, got {reprlib.repr(pair)}")
    control, target = (integer("each place in pairs", place, 0, num_wires - 1) for place in pair)
    return control, target
