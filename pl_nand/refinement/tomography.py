"""Random product states in, random product bases out: the circuits of the distribution engine."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph, node_states
from pl_nand.refinement.cost import preparation
from pl_nand.templates.operations import Operator


@dataclass(frozen=True, eq=False)
class Settings:
    """For each circuit and wire, the polar and the azimuthal angle of a point on Bloch's sphere.

    Attributes:
        inputs: The states that are prepared. They lie on the graph's nodes alone.
        bases: The states that read 0.
        starts: One column for each circuit, which is prepared in place of its inputs.
    """

    inputs: Array
    bases: Array
    starts: Array | None = None

    @classmethod
    def random(
        cls, graph: Graph, count: int, rng: np.random.Generator, starts: Array | None = None
    ) -> "Settings":
        """Return random settings. The circuits take the columns of any ``starts`` in turn."""
        shape = (2, count, graph.num_wires)
        polar, azimuth = np.arccos(rng.uniform(-1, 1, shape)), rng.uniform(0, 2 * np.pi, shape)
        is_node = node_states(graph)
        for own in polar[0]:
            fixed = _fixed_bits(is_node.reshape([2] * graph.num_wires), rng)
            own[list(fixed)] = np.pi * np.array(list(fixed.values()))
        inputs, bases = np.stack([polar, azimuth], axis=-1)
        if starts is None:
            return cls(inputs, bases)
        return cls(inputs, bases, starts[:, np.resize(rng.permutation(starts.shape[1]), count)])

    def circuits(self, wires: Sequence[Hashable], gates: list[Operator]) -> list[list[Operator]]:
        """Return each circuit, around the template's gates."""
        circuits = []
        for k, (inputs, bases) in enumerate(zip(self.inputs, self.bases, strict=True)):
            before, after = [], []
            for wire, (polar, azimuth), (tilt, twist) in zip(
                wires, inputs.tolist(), bases.tolist(), strict=True
            ):
                before += [qp.RY(polar, [wire]), qp.RZ(azimuth, [wire])]
                after += [qp.RZ(-twist, [wire]), qp.RY(-tilt, [wire])]
            if self.starts is not None:
                before = preparation(self.starts[:, k], wires)
            circuits.append([*before, *gates, *after])
        return circuits

    def states(self) -> Array:
        """Return the prepared states, one column each."""
        if self.starts is not None:
            return self.starts
        start = np.zeros((2 ** self.inputs.shape[1], len(self.inputs)), dtype=complex)
        start[0] = 1
        return _on_each_wire(_turns(self.inputs), start)

    def measured(self, states: Array) -> Array:
        """Return the amplitudes of each column in its own basis. Leading axes are kept."""
        return _on_each_wire(_turns(self.bases).conj().swapaxes(-1, -2), states)


def _fixed_bits(is_node: Array, rng: np.random.Generator) -> dict[int, int]:
    """Return wires to hold still, and their values, so that all else may vary among the nodes."""
    node = rng.choice(np.argwhere(is_node))
    fixed = dict(enumerate(node.tolist()))
    for wire in rng.permutation(is_node.ndim).tolist():
        fewer = {other: bit for other, bit in fixed.items() if other != wire}
        if is_node[tuple(fewer.get(other, slice(None)) for other in range(is_node.ndim))].all():
            fixed = fewer
    return fixed


def _turns(points: Array) -> Array:
    """Return the gates that take ``|0>`` to the points."""
    cos, sin = np.cos(points[..., 0] / 2), np.sin(points[..., 0] / 2)
    phase = np.exp(0.5j * points[..., 1])
    return np.moveaxis(
        np.array([[cos / phase, -sin / phase], [sin * phase, cos * phase]]), (0, 1), (-2, -1)
    )


def _on_each_wire(gates: Array, states: Array) -> Array:
    *leading, size, count = states.shape
    for wire in range(gates.shape[1]):
        split = states.reshape(*leading, 2**wire, 2, -1, count)
        states = np.einsum("kab,...ibjk->...iajk", gates[:, wire], split)
    return states.reshape(*leading, size, count)
