"""How far a template is from the exact evolution."""

from pl_nand.arguments import real, refusing_as
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles


def operator_error(op: WalkTemplate, time: float) -> float:
    """Return the spectral norm of ``op`` minus ``exp(i * time * A)`` on the graph's nodes.

    Trees need only matrices of ``depth + 1`` rows. A line, loop or runway on more than 9 wires
    gets the larger of the errors of a shorter one with the same ends and of the endless line,
    which the true error approaches as ``1 / num_nodes**2``. What remains may have 2048 nodes.

    Example:
        >>> op = nand.TreeEvolution(*nand.tree_angles(20, 0.1), wires=range(21))
        >>> round(nand.operator_error(op, 0.1), 5)
        0.00047
    """
    ansatz = ansatz_of(op)
    with refusing_as(ansatz.graph):
        return ansatz.error(flat_angles(op), real("time", time))
