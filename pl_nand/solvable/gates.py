"""The exact walks on the solvable graphs."""

import math

from pl_nand.gates.circuit import Angle, Gate, conjugate, inverse, phase, rotation, spelling
from pl_nand.gates.states import plateaus
from pl_nand.solvable.graph import Bipartite, Hypercube, Solvable


def exact_gates(graph: Solvable, angle: Angle) -> list[Gate]:
    """Return one rotation for each wire of a hypercube, and else a phase on each eigenvector."""
    qubits, size = range(graph.num_wires), graph.count_nodes()

    def phase_on(stops: list[int], heights: list[float], energy: float) -> list[Gate]:
        at_zero = phase(angle * (-0.5 * energy), spelling(0, qubits))
        return conjugate(inverse(plateaus(stops, heights, qubits)), at_zero)

    if isinstance(graph, Hypercube):
        return [rotation("X", qubit, angle) for qubit in qubits]
    if not isinstance(graph, Bipartite):
        return phase_on([size], [1], size) + phase(angle * 0.5, [])
    stops, left, right = [graph.left, size], graph.left**-0.5, graph.right**-0.5
    energy = math.sqrt(graph.left * graph.right)
    return phase_on(stops, [left, right], energy) + phase_on(stops, [left, -right], -energy)
