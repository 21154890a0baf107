"""Random product states in, random product bases out: the circuits of the distribution engine."""

from dataclasses import dataclass

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph, node_states
from pl_nand.refinement.cost import preparation
from pl_nand.templates.lowering import opened
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import Template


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
        cls, graph: Graph, freedoms: Array, rng: np.random.Generator, starts: Array | None = None
    ) -> "Settings":
        """Return random settings, in which at most so many wires are off the poles.

        The circuits take the columns of any ``starts`` in turn.
        """
        count, size = len(freedoms), graph.num_wires
        shape = (2, count, size)
        polar, azimuth = np.arccos(rng.uniform(-1, 1, shape)), rng.uniform(0, 2 * np.pi, shape)
        is_node = node_states(graph)
        for own, tilts, freedom in zip(*polar, freedoms.tolist(), strict=True):
            fixed = _fixed_bits(is_node.reshape([2] * size), _some_node(is_node, rng), freedom, rng)
            own[list(fixed)] = np.pi * np.array(list(fixed.values()))
            # The wires in superposition are the likeliest to be measured off the poles too.
            order = np.argsort(rng.random(size) + 0.5 * np.isin(np.arange(size), list(fixed)))
            tilts[order[freedom:]] = 0
        inputs, bases = np.stack([polar, azimuth], axis=-1)
        if starts is None:
            return cls(inputs, bases)
        return cls(inputs, bases, starts[:, np.resize(rng.permutation(starts.shape[1]), count)])

    def __getitem__(self, chosen: Array) -> "Settings":
        starts = None if self.starts is None else self.starts[:, chosen]
        return Settings(self.inputs[chosen], self.bases[chosen], starts)

    def circuits(self, op: Template) -> list[list[Operator]]:
        """Return each circuit, around the template's gates."""
        circuits, wires, gates = [], op.system_wires, opened(op)
        for k, (inputs, bases) in enumerate(zip(self.inputs, self.bases, strict=True)):
            before, after = [], []
            for wire, (polar, azimuth), (tilt, twist) in zip(
                wires, inputs.tolist(), bases.tolist(), strict=True
            ):
                before += [qp.RY(polar, [wire]), qp.RZ(azimuth, [wire])]
                after += [qp.RZ(-twist, [wire]), qp.RY(-tilt, [wire])]
            if self.starts is not None:
                before = preparation(self.starts[:, k], op)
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


def _some_node(is_node: Array, rng: np.random.Generator) -> int:
    """Return a node's basis state, which often begins or ends with a run of equal bits.

    Such states are rare, but a tree's root, a line's ends and the long carries are among them.
    """
    (states,), size = np.nonzero(is_node), len(is_node).bit_length() - 1
    run = (1 << rng.integers(size + 1)) - 1
    run = rng.choice([run, run << size - int(run).bit_length()])
    state = rng.choice(states)
    wanted = rng.choice([state & ~run, state | run])
    return int(states[np.abs(states - wanted).argmin()])


def _fixed_bits(
    is_node: Array, state: int, freedom: int, rng: np.random.Generator
) -> dict[int, int]:
    """Return wires to hold still, and their values, so that the others vary among the nodes."""
    size = is_node.ndim
    fixed = {wire: state >> size - 1 - wire & 1 for wire in range(size)}
    for wire in rng.permutation(size).tolist():
        fewer = {other: bit for other, bit in fixed.items() if other != wire}
        are_nodes = is_node[tuple(fewer.get(other, slice(None)) for other in range(size))]
        if size - len(fewer) <= freedom and are_nodes.all():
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
    for wire, ((a, b), (c, d)) in enumerate(np.moveaxis(gates, 0, -1)):
        low, high = np.moveaxis(states.reshape(*leading, 2**wire, 2, -1, count), -3, 0)
        states = np.stack([a * low + b * high, c * low + d * high], axis=-3)
    return states.reshape(*leading, size, count)
