"""Blocks of four nodes on a line or a loop whose length is no multiple of four.

The short last block and a neighbour are the *boundary* blocks, whose edges get angles of their own.
The AND that marks them is computed once, and reused.

Nodes lie in *slots*, the positions of the Gray code. A loop with one node to spare moves its node 0
into the slot after the last, so that each face of the boundary has two nodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Generator, Part, Space, Step
from pl_nand.gates.circuit import (
    Angle,
    Gate,
    Rotation,
    cnot,
    conjugate,
    rotation,
    spelling,
)
from pl_nand.limits import check_dense
from pl_nand.lines.graph import Chain, gray
from pl_nand.lines.parts import EndEdge, GrayFrame, after_block, between_all_blocks, block_qubits

Pair = tuple[int, int]

_BULK_PAIRS: dict[str, list[list[Pair]]] = {
    "outer": [[(0, 1), (2, 3)]],
    "inner": [[(1, 2)], [(0, 3)]],
    "bridge": [],
}
"""For each angle that serves all blocks, the places in a block that it joins."""


class Boundary(NamedTuple):
    """The last block, with the one before it on a line or the first on a loop, where it needs one.

    Attributes:
        bridge: The two slots whose edge joins the boundary's blocks, if it has two.
    """

    graph: Chain
    blocks: tuple[int, ...]
    bridge: tuple[int, ...]

    @property
    def moves_node(self) -> bool:
        return self.graph.closed and self.graph.num_nodes % 4 == 1

    def node(self, slot: int) -> int | None:
        if self.moves_node and slot in (0, self.graph.num_nodes):
            return 0 if slot else None
        return slot if slot < self.graph.num_nodes else None

    def pairs(self, role: str) -> list[Pair]:
        """Return the boundary's pairs of slots that one rotation joins, whether filled or not."""
        if role != "bridge":
            places = [pair for pairs in _BULK_PAIRS[role] for pair in pairs]
            return [(4 * block + a, 4 * block + b) for block in self.blocks for a, b in places]
        difference = gray(self.bridge[0]) ^ gray(self.bridge[1])
        left, right = (range(4 * block, 4 * block + 4) for block in self.blocks)
        return [(a, b) for a in left for b in right if gray(a) ^ gray(b) == difference]

    def edges(self, role: str) -> list[Pair]:
        return [pair for pair in self.pairs(role) if None not in map(self.node, pair)]

    def rotation(self, axis: str, angles: dict[Pair, Angle]) -> list[Gate]:
        """Rotate pairs of the boundary's slots that all differ in the same bits."""
        apart = gray(4 * self.blocks[0]) >> 2 << 2 ^ gray(4 * self.blocks[-1]) >> 2 << 2
        first, second = next(iter(angles))
        flipped, pivot = gray(first) ^ gray(second), apart.bit_length() - 1
        target = flipped.bit_length() - 1
        # Flipping these where the pivot is 1 leaves the blocks differing in the pivot alone.
        folded = (flipped if target == pivot else apart) ^ (1 << pivot) if apart else 0

        def state(slot: int) -> int:
            return gray(slot) ^ (folded if folded and gray(slot) >> pivot & 1 else 0)

        selectors = [qubit for qubit in (0, 1, pivot) if qubit not in (target, -1)]
        table = [Angle()] * 2 ** len(selectors)
        for (slot, _), angle in angles.items():
            table[sum((state(slot) >> q & 1) << k for k, q in enumerate(selectors))] = angle
        controls = spelling(state(first), (q for q in block_qubits(self.graph) if q != pivot))
        spread = [cnot(pivot, q) for q in reversed(range(max(pivot, 0))) if folded >> q & 1]
        high, low = ([g for g in spread if (g.qubits[1] > 1) == side] for side in (True, False))
        own = Rotation(axis, target, tuple(table), tuple(controls), tuple(selectors))
        return conjugate([*high, *low], [own])


@lru_cache(maxsize=16)
def boundary_of(graph: Chain) -> Boundary:
    last, spare = divmod(graph.num_nodes, 4)
    if graph.closed:
        bridge = (graph.num_nodes, 1) if spare == 1 else (graph.num_nodes - 1, 0)
        return Boundary(graph, (last, 0), bridge)
    if spare == 1:
        return Boundary(graph, (last - 1, last), (4 * last - 1, 4 * last))
    return Boundary(graph, (last,), ())


@dataclass(frozen=True)
class InBlock(Part):
    """One rotation within all blocks, if ``bulk``, then an angle for each edge of the boundary."""

    role: str
    bulk: bool

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        boundary, shared = boundary_of(frame.graph), self.bulk_pairs
        angles = dict.fromkeys(boundary.pairs(self.role), Angle())
        for k, places in enumerate(shared):
            angles |= {(a, b): -angle.after(k) for a, b in angles if (a % 4, b % 4) in places}
        for k, pair in enumerate(boundary.edges(self.role), start=len(shared)):
            angles[pair] = Angle(terms=angles[pair].terms + angle.after(k).terms)
        gates: list[Gate] = []
        if shared and self.role == "outer":
            gates = [rotation("X", 0, angle)]
        elif shared:
            gates = [Rotation("X", 1, (angle.after(1), angle), selectors=(0,))]
        return gates + boundary.rotation("X", angles)

    def generator(self, space: Space[Chain]) -> Generator:
        boundary = boundary_of(space.graph)
        blocks = [k for k in range(space.graph.num_nodes // 4) if k not in boundary.blocks]
        shared = [[(4 * k + a, 4 * k + b) for k in blocks for a, b in p] for p in self.bulk_pairs]
        return _generator(boundary, [*shared, *([pair] for pair in boundary.edges(self.role))])

    @property
    def bulk_pairs(self) -> list[list[Pair]]:
        return _BULK_PAIRS[self.role] if self.bulk else []


@dataclass(frozen=True)
class SeamLayer(Part):
    """The near and the far pairs across each boundary that has two nodes on either side."""

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        graph, near, far = frame.graph, angle, angle.after(1)
        gates = between_all_blocks(graph, near, far)
        last, spare = divmod(graph.num_nodes, 4)
        if spare == 3:
            return gates + after_block(graph, last, -near, -far)
        if spare == 1 and not graph.closed:
            return gates + after_block(graph, last - 1, -near, -far)
        return gates

    def generator(self, space: Space[Chain]) -> Generator:
        boundary = boundary_of(space.graph)
        starts = [k for k in range(4, space.graph.num_nodes, 4) if boundary.node(k + 1) is not None]
        return _generator(boundary, [[(k - 1 - far, k + far) for k in starts] for far in (0, 1)])


class SeamFrame(GrayFrame):
    def gates(self, steps: Sequence[Step]) -> list[Gate]:
        gates, boundary = super().gates(steps), boundary_of(self.graph)
        if not boundary.moves_node:
            return gates
        # The move stands next to the boundary's outermost rotations, and so shares their ladder.
        return conjugate(boundary.rotation("Y", {(0, self.graph.num_nodes): Angle(np.pi)}), gates)


def seam_parts(graph: Chain, num_layers: int) -> list[Part]:
    within = [InBlock("outer", True), InBlock("inner", True), InBlock("outer", True)]
    if boundary_of(graph).bridge:
        bridge = InBlock("bridge", False)
        within[2:] = [bridge, within[2], InBlock("inner", False), bridge, InBlock("outer", False)]
    between = [SeamLayer()] if graph.closed else [EndEdge(last=False), SeamLayer()]
    return [*within, *[*between, *within] * num_layers]


def seam_ansatz(graph: Chain, num_layers: int, repeats: int = 1) -> ProductFormula:
    parts = seam_parts(graph, num_layers)
    starts = np.cumsum([0, *(_num_angles(part, graph) for part in parts)]).tolist()
    steps = tuple(map(Step, parts, starts))
    return ProductFormula(
        graph, steps, repeats, frames=(SeamFrame,), stretches=True, period=graph.period
    )


def count_angles(graph: Chain, num_layers: int) -> int:
    return sum(_num_angles(part, graph) for part in seam_parts(graph, num_layers))


def _num_angles(part: Part, graph: Chain) -> int:
    if isinstance(part, InBlock):
        return len(part.bulk_pairs) + len(boundary_of(graph).edges(part.role))
    return 2 if isinstance(part, SeamLayer) else 1


def _generator(boundary: Boundary, groups: Sequence[Sequence[Pair]]) -> Generator:
    """Return the generator with one angle for each group of pairs of slots."""
    size = boundary.graph.num_nodes
    check_dense(boundary.graph, size)
    pairs = np.array([[boundary.node(slot) for slot in pair] for group in groups for pair in group])
    owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return Generator.of_edges(size, pairs.reshape(-1, 2), np.ones(len(pairs)), owners)
