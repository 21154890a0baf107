"""A product formula on a line or a loop."""

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.suzuki import trotter_fractions
from pl_nand.arguments import Tensor
from pl_nand.lines.chain import ChainTemplate, chain_graph
from pl_nand.lines.parts import layer_ansatz
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.tensors import scaled


class LineEvolution(ChainTemplate):
    """The product ``... exp(i * steps[1] * B) exp(i * steps[0] * A)`` on a line or a loop.

    ``A`` holds the edges 0-1, 2-3, ... and ``B`` the edges 1-2, 3-4, ...; each exponential is
    exact. On ``2**n`` nodes ``A`` takes no CNOT, and ``B`` about ``9n`` with work wires.

    Args:
        steps: The step sizes for A, B, A, ..., from `trotter_steps` or `refine`.
        wires: As many as the graph needs, the most significant bit first.
        num_nodes: Any number above ``2**(len(wires) - 1)`` that the wires can hold. The default is
            ``2**len(wires)``.
        layout: ``"gray"`` or ``"binary"``, as in `Line`. The default is ``"gray"`` also when
            ``closed``, unlike that of `Loop`.
        closed: Whether the last node is joined to the first.
        weights: As in `Line`. They define ``op.graph``, against which the error is measured, but
            change no gate: the angles must already include them.
        repeats: How often the steps are repeated.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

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
        weights: ArrayLike | None = None,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        graph = chain_graph(wires, work_wires, num_nodes, layout, closed, weights)
        steps = angle_array("steps", steps, (None,))
        super().__init__(steps, wires, work_wires, graph, repeats)

    def _ansatz(self) -> Ansatz:
        return layer_ansatz(self.graph, np.shape(self.data[0])[-1], self.hyperparameters["repeats"])


def trotter_steps(time: Tensor, order: int = 2, num_steps: int = 1) -> Tensor:
    """Return the step sizes of a product formula for two terms: A, B, A, ...

    Neighbouring exponentials of one term are merged. Order 1 (Lie) has ``2 * num_steps`` of them,
    order ``2k`` (Suzuki) has ``2 * 5**(k-1) * num_steps + 1``.

    Args:
        time: The time, or an array of times for a batch. The result is differentiable in it.
        order: 1 or an even number. The error is O(time**(order+1) / num_steps**order).
        num_steps: How many times the formula is repeated.

    Example:
        >>> nand.trotter_steps(1.0, order=2, num_steps=2)
        array([0.25, 0.5 , 0.5 , 0.5 , 0.25])
    """
    return scaled(trotter_fractions(order, num_steps), time)
