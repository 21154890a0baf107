"""The arcs of a graph without structure, and the gates that reverse them and spread over them.

An arc is a node's basis state and a *slot*, which numbers that node's neighbours in their order.
The node is on the lowest qubits, and the slot on those above.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pl_nand import limits
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Gate, Rotation, cnot, conjugate, flip, spelling
from pl_nand.gates.diagonal import constant_angles, diagonal
from pl_nand.gates.tables import look_up
from pl_nand.graphs.graph import Graph, edge_matrix


class Reversal(NamedTuple):
    """Gates that take each arc to its reverse, between ``entry`` and its inverse.

    The entry commutes with all that leaves the node as it is, so many steps can share it.
    """

    gates: list[Gate]
    entry: list[Gate]
    num_ancillas: int


class Arcs:
    """Both directions of each edge, ordered by their starts and then by their ends.

    With ``with_loops``, a potential is an arc from its node to itself, and a node without any arc
    gets one of weight 1.

    Attributes:
        matrix: The arcs' weights.
        starts: The place of each arc's node. ``ends`` has its neighbour's.
        states: Each arc's basis state.
        reverses: The place of each arc's reverse.
        qubits: Those of the node and the slot. ``slots`` has the second.
    """

    def __init__(self, graph: Graph, spare_slots: int = 0, *, with_loops: bool = False):
        if graph.count_nodes() > limits.MAX_TABLE_NODES:
            raise limits.TooLarge(
                graph,
                "has no structure, so it needs a table of neighbours; the limit for that is "
                f"{limits.MAX_TABLE_NODES} nodes, got {graph.count_nodes()}",
            )
        pairs, weights = graph.edge_list()
        self.matrix = sparse.csr_array(
            edge_matrix(graph.count_nodes(), pairs[:, 0], pairs[:, 1], weights)
        )
        if with_loops:
            loops, has_edges = graph.potential(), abs(self.matrix).sum(axis=1) > 0
            self.matrix += sparse.diags_array(np.where(has_edges | (loops != 0), loops, 1.0))
        self.matrix.eliminate_zeros()
        self.matrix.sort_indices()
        self.degrees, self.ends = np.diff(self.matrix.indptr), self.matrix.indices
        self.starts = np.repeat(np.arange(len(self.degrees)), self.degrees)
        width = max(0, int(self.degrees.max()) + spare_slots - 1).bit_length()
        self.qubits = range(graph.num_wires + width)
        self.slots, self.node_states = self.qubits[graph.num_wires :], graph.basis_states
        if len(self.qubits) > limits.MAX_TABLE_QUBITS:
            raise limits.TooLarge(
                graph,
                f"needs a table of 2**{len(self.qubits)} rows for nodes with up to "
                f"{self.degrees.max()} neighbours, and the limit is 2**{limits.MAX_TABLE_QUBITS}",
            )
        own_slots = np.arange(len(self.ends)) - self.matrix.indptr[self.starts]
        self.states = own_slots << graph.num_wires | self.node_states[self.starts]
        self.reverses = np.lexsort((self.starts, self.ends))

    def preparation(self, amplitudes: Array, rest: Array | None = None) -> list[Gate]:
        """Take each node's slot 0 to one amplitude for each of its arcs, up to their norm.

        ``rest`` is a further amplitude for each node, on its first slot that is no arc.
        """
        table = np.zeros(1 << len(self.qubits), dtype=amplitudes.dtype)
        table[self.states] = amplitudes
        if rest is not None:
            table[self.degrees << self.slots.start | self.node_states] = rest
        gates = diagonal(np.angle(table), self.qubits) if table.imag.any() else []
        table = np.abs(table) if gates else table.real
        for target in reversed(self.slots):
            low, high = table.reshape(2, -1)
            angles = constant_angles(2 * np.arctan2(high, low))
            gates.insert(0, Rotation("Y", target, angles, (), tuple(range(target))))
            table = np.hypot(low, high)
        return gates

    def reversal(self, block: int, idle: int | None = None) -> Reversal:
        """Return the flip-flop shift. Its ancillas follow the arc's qubits and ``idle``.

        Args:
            block: 0 swaps the arcs pair by pair, without ancillas. 1 looks up which bits change.
                A higher power of two keeps the rows of so many nodes on ancillas, and so divides
                the look-up's ANDs by their number.
            idle: The qubit after the arc's, if that is to be flipped on slots that are no arcs.
        """
        marks = [] if idle is None else [idle]
        if not block:
            return Reversal(self._swaps(marks), [], 0)
        targets = [*self.qubits, *marks]
        rows = np.zeros(1 << len(self.qubits), dtype=object)
        changes = self.states ^ self.states[self.reverses] | len(marks) << len(self.qubits)
        rows[self.states] = changes.tolist()
        # The same bits change on the way back, so the look-up at the other end erases them.
        mask = range(len(targets), 2 * len(targets))
        change = [g for bit, own in zip(mask, targets, strict=True) for g in flip(own, [(bit, 1)])]
        change += [gate for mark in marks for gate in flip(mark, [])]
        if block == 1:
            work = range(mask.stop, mask.stop + len(self.qubits) - 1)
            table = look_up(rows.tolist(), self.qubits, mask, work)
            return Reversal(conjugate([table], change), [], work.stop - mask.start)
        read, load, stop = self._by_blocks(rows, block, mask)
        return Reversal(conjugate([*read, load], change), [load], stop - mask.start)

    def _swaps(self, marks: Sequence[int]) -> list[Gate]:
        gates = [gate for mark in marks for gate in flip(mark, [])]
        pairs = zip(self.states.tolist(), self.states[self.reverses].tolist(), strict=True)
        for low, high in sorted(pair for pair in pairs if pair[0] < pair[1]):
            *others, pivot = (
                qubit for qubit, differs in spelling(low ^ high, self.qubits) if differs
            )
            controls = spelling(low, (qubit for qubit in self.qubits[::-1] if qubit != pivot))
            flips = [gate for target in (pivot, *marks) for gate in flip(target, controls)]
            gates += conjugate([cnot(pivot, qubit) for qubit in others], flips)
        return gates

    def _by_blocks(self, rows: Array, block: int, mask: range) -> tuple[list[Gate], Gate, int]:
        """Return the gates that read a row from its block, the block's look-up, and its end."""
        size, width, used = self.slots.start, block.bit_length() - 1, int(self.degrees.max())
        blocks = (
            rows.reshape(-1, 2**size // block, block)[:used]
            .swapaxes(0, 1)
            .reshape(-1, used * block)
        )
        places = np.array([len(mask) * k for k in range(used * block)], dtype=object)
        memory = range(mask.stop, mask.stop + used * block * len(mask))
        work = range(memory.stop, memory.stop + size - width - 1)
        load = look_up((blocks << places).sum(axis=1).tolist(), range(width, size), memory, work)
        read: list[Gate] = []
        for row, (slot, node) in enumerate(np.ndindex(used, block)):
            where = spelling(slot << size | node, [*self.slots[::-1], *range(width)[::-1]])
            for bit, target in enumerate(mask):
                read += flip(target, [*where, (memory[row * len(mask) + bit], 1)])
        return read, load, work.stop
