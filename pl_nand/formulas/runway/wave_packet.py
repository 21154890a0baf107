"""The start states of the formula-evaluating walks."""

from pl_nand.arguments import integer
from pl_nand.formulas.runway.gates import NandFrame
from pl_nand.formulas.runway.graph import NandGraph, checked_nand_graph
from pl_nand.gates.circuit import Circuit
from pl_nand.templates.inputs import WiresLike, check_wires_fit
from pl_nand.templates.template import Template


class WavePacket(Template):
    """Prepare a wave of zero energy on the runway of a `NandGraph`, from ``|0...0>``.

    On a loop or a line the amplitude is ``i**r / sqrt(length)`` on ``-length < r <= 0``, and moves
    towards the tree. On a tail it is a standing wave, with equal amplitudes of alternating sign on
    the root and on ``r = 1, 3, ...`` below ``length``. If the runway nodes in it number a power of
    two, it takes O(1) CNOTs per wire, with or without work wires.

    Args:
        length: How far along the runway the wave reaches.
        graph: The `NandGraph`.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> graph = nand.NandGraph("01", 8)
        >>> state = qp.matrix(nand.WavePacket(4, graph, range(4)))[graph.basis_states, 0]
        >>> np.allclose(state[:5], [0, 0.5j, -0.5, -0.5j, 0.5])
        True
    """

    short_name = "Packet"
    ndim_params = ()

    def __init__(
        self, length: int, graph: NandGraph, wires: WiresLike, *, work_wires: WiresLike = None
    ):
        self.graph = checked_nand_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        least, most = (2, graph.runway) if graph.shape == "tail" else (1, graph.runway // 2 + 1)
        name = f"the packet's length, on a {graph.shape} of {graph.runway},"
        length = integer(name, length, least, most)
        super().__init__(wires=wires, work_wires=work_wires, length=length, graph=graph)

    def _circuits(self) -> list[Circuit]:
        gates = NandFrame(self.graph)
        prepare = gates.standing_wave if self.graph.shape == "tail" else gates.moving_packet
        return [Circuit.of(prepare(self.hyperparameters["length"]))]
