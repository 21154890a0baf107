"""A diagonal whose CNOTs keep to a coupling."""

import itertools

import networkx as nx
import numpy as np
from scipy.linalg import hadamard

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Gate, cnot, parameter, phase, rotation
from pl_nand.search.request import Pairs


def coupled_diagonal(energies: Array, coupling: Pairs, negligible: float) -> list[Gate]:
    """Multiply each basis state by ``exp(i * parameters[0] * energy)``.

    The diagonal is a sum of parities of wires. In turn, the wire farthest from the first takes on
    every parity that includes it, is turned by that parity's weight, and is then left alone.
    """
    top, weights = (
        len(energies).bit_length() - 2,
        hadamard(len(energies)) @ energies / len(energies),
    )
    remaining = nx.Graph([(top - a, top - b) for a, b in coupling])
    gates = phase(parameter(0, -weights[0] / 2), [])
    for target in reversed(list(nx.shortest_path_length(remaining, top))):
        own = list(_parities(remaining, target))
        if any(abs(weights[parity]) > negligible for parity, _ in own):
            for parity, onwards in own:
                gates += [rotation("Z", target, parameter(0, weights[parity])), *onwards]
        remaining.remove_node(target)
    return gates


def _parities(coupling: nx.Graph, target: int) -> list[tuple[int, list[Gate]]]:
    """Return each parity as a mask, with the CNOTs that lead to the next, and last back again.

    A step of a Gray code adds the parity of a whole path. The short paths take the most steps.
    """
    paths = list(nx.shortest_path(coupling, target=target).values())[1:]
    steps: list[tuple[int, list[Gate]]] = []
    parity = 1 << target
    for count in range(1, 2 ** len(paths) + 1):
        path = paths[min((count & -count).bit_length(), len(paths)) - 1] if paths else []
        chain: list[Gate] = [cnot(*pair) for pair in itertools.pairwise(path)]
        steps.append((parity, chain + chain[-2::-1]))
        parity ^= int(np.sum([1 << qubit for qubit in path[:-1]]))
    return steps
