"""The error of a circuit's own gates, which sees what they leak to other states and work wires."""

from dataclasses import replace

import numpy as np

from pl_nand import limits
from pl_nand.ansatz.exact import walked
from pl_nand.ansatz.model import largest_norm
from pl_nand.arguments import Array
from pl_nand.errors.error import Error
from pl_nand.errors.lanczos import lanczos_norm
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.simulator import Simulator
from pl_nand.graphs.graph import Graph

_LANCZOS_STEPS = 12


def gate_error(
    circuit: Circuit, angles: Array, graph: Graph, time: float, starts: Array | None = None
) -> Error:
    """Run the gates on some columns, which have a row for each node, or else on all nodes."""
    gates, states = Simulator(circuit, angles, graph.num_wires), graph.basis_states

    def difference(columns: Array) -> Array:
        placed = np.zeros((gates.dimension, columns.shape[1]), dtype=complex)
        placed[states] = columns
        placed = gates.apply(placed)
        placed[states] -= walked(graph, time, columns)
        return placed

    def backwards(columns: Array) -> Array:
        undone = gates.apply(columns, inverse=True)[states]
        return np.asarray(undone - walked(graph, -time, columns[states]))

    if starts is not None:
        return Error(largest_norm(difference(starts)))
    if len(states) * gates.dimension <= limits.SMALL_NODES**2:
        return Error(largest_norm(difference(np.eye(len(states)))))
    return Error.estimated(lanczos_norm(difference, backwards, len(states), _LANCZOS_STEPS))


def one_repeat(circuit: Circuit) -> tuple[Circuit, int]:
    """Return the circuit of which this one is a power, and the exponent."""
    if len(circuit.sections) != 1 or (section := circuit.sections[0]).stride:
        return circuit, 1
    return replace(circuit, sections=[section._replace(repeats=1)]), section.repeats


def can_simulate(circuit: Circuit, num_wires: int, num_columns: int) -> bool:
    """Whether running the gates takes no more than seconds. Each has an overhead in Python."""
    count = sum(len(section.gates) * section.repeats for section in circuit.opened())
    amplitudes = num_columns << (num_wires + circuit.num_ancillas)
    return count * max(amplitudes, 2**15) <= limits.MAX_SIMULATED_WORK
