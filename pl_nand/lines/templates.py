"""The product formulas on a line or a loop, as templates."""

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.suzuki import trotter_fractions
from pl_nand.arguments import Tensor, integer
from pl_nand.graphs.graph import Graph
from pl_nand.lines.graph import Chain, Line, Loop
from pl_nand.lines.parts import block_ansatz, layer_ansatz
from pl_nand.lines.seam import count_angles, seam_ansatz
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit, count_wires
from pl_nand.templates.tensors import scaled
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


class LineBlocks(ChainTemplate):
    """A walk on a line or a loop, as a circuit that works on blocks of four nodes.

    Rotations within the blocks are cheap. A *crossing* moves amplitude between neighbouring blocks,
    and takes about ``11n`` CNOTs on ``n`` wires with work wires. It rotates both the nearest and
    the next nearest pair of nodes across every boundary, so it does the work of several
    `LineEvolution` steps. `evolve` finds the angles.

    Args:
        angles: Shape ``(4 + 7 * crossings,)`` on a line, and ``(4 + 6 * crossings,)`` on a loop.
            The first four act within each block: on its outer edges, its inner edge, both pairs of
            mirrored nodes, and the outer edges again. Then each crossing has one for the nearest
            pairs, one for the next nearest, on a line one for its first and last edge, and four
            more within the blocks.
        wires: At least three wires, the most significant bit first.
        layout: ``"gray"`` or ``"binary"``, as in `Line`. The default is ``"gray"`` also when
            ``closed``, unlike that of `Loop`.
        closed: Whether the last node is joined to the first.
        num_nodes: A multiple of 4 that needs all the wires. The default is ``2**len(wires)``.
        weights: As in `Line`. They define ``op.graph``, against which the error is measured, but
            change no gate: the angles must already include them.
        repeats: How often the angles are repeated.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.evolve(nand.Line(128), 0.5)
        >>> op.name, op.data[0].shape
        ('LineBlocks', (11,))
    """

    short_name = "Blocks"

    def __init__(
        self,
        angles: Tensor,
        wires: WiresLike,
        layout: str = "gray",
        closed: bool = False,
        *,
        num_nodes: int | None = None,
        weights: ArrayLike | None = None,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        count_wires(wires, work_wires, at_least=3)
        graph = chain_graph(wires, work_wires, num_nodes, layout, closed, weights)
        if graph.num_nodes % 4:
            raise ValueError(
                f"num_nodes must be a multiple of 4, got {num_nodes}; LineSeam takes other lengths"
            )
        angles = angle_array("angles", angles, (None,))
        count, period = np.shape(angles)[-1], 6 if closed else 7
        if count < 4 or (count - 4) % period:
            raise ValueError(f"angles must have 4 + {period} * crossings entries, got {count}")
        self._num_layers = (count - 4) // period
        super().__init__(angles, wires, work_wires, graph, repeats)

    def _ansatz(self) -> Ansatz:
        return block_ansatz(self.graph, self._num_layers, self.hyperparameters["repeats"])


class LineSeam(ChainTemplate):
    """`LineBlocks` for a length that is not a multiple of 4.

    The last block has fewer than four nodes. It gets an angle for each pair of its nodes, and is
    merged with its neighbour where that is needed. On ``n`` wires, a crossing between the blocks
    takes about ``17n`` CNOTs on a line and ``20n`` on a loop, with work wires. `evolve` finds the
    angles.

    Args:
        angles: First the angles within the blocks. Then each crossing has its own angles, followed
            by more within the blocks.
        wires: As many as the graph needs, the most significant bit first.
        num_nodes: At least 9, and not a multiple of 4.
        layout: ``"gray"`` or ``"binary"``, as in `Line`. The default is ``"gray"`` also when
            ``closed``, unlike that of `Loop`.
        closed: Whether the last node is joined to the first.
        weights: As in `Line`. They define ``op.graph``, against which the error is measured, but
            change no gate: the angles must already include them.
        repeats: How often the angles are repeated.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> nand.evolve(nand.Loop(101), 0.5, work_wires=range(7, 14)).name
        'LineSeam'
    """

    short_name = "Seam"

    def __init__(
        self,
        angles: Tensor,
        wires: WiresLike,
        num_nodes: int,
        layout: str = "gray",
        closed: bool = False,
        *,
        weights: ArrayLike | None = None,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        graph = chain_graph(wires, work_wires, num_nodes, layout, closed, weights)
        if graph.num_nodes < 9 or graph.num_nodes % 4 == 0:
            raise ValueError(f"num_nodes must be from 9 up, and no multiple of 4, got {num_nodes}")
        angles = angle_array("angles", angles, (None,))
        count, first = np.shape(angles)[-1], count_angles(graph, 0)
        period = count_angles(graph, 1) - first
        self._num_layers, left_over = divmod(count - first, period)
        if self._num_layers < 0 or left_over:
            raise ValueError(
                f"angles must have {first} + {period} * crossings entries on {graph!r}, got {count}"
            )
        super().__init__(angles, wires, work_wires, graph, repeats)

    def _ansatz(self) -> Ansatz:
        return seam_ansatz(self.graph, self._num_layers, self.hyperparameters["repeats"])
