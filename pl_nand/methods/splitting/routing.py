"""Bringing the two ends of every edge of a matching side by side, by half a Beneš network."""

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Gate, Rotation
from pl_nand.gates.diagonal import constant_angles


def routing_cnots(num_qubits: int) -> int:
    """Return the CNOTs of the way there and back."""
    return num_qubits << num_qubits


def route(ends: Array, num_qubits: int) -> tuple[list[Gate], Array, Array]:
    """Return gates after which each pair of ``ends`` differs in bit 0 alone.

    Also return where each end has gone, and the sign that it has picked up. One stage of switches
    for each bit first sets partners apart in bit 0, and then makes them agree in the others.
    """
    size = 2**num_qubits
    others = np.setdiff1d(range(size), ends).reshape(-1, 2)
    places, signs, gates = np.concatenate([ends, others]), np.ones((size // 2, 2)), list[Gate]()
    for bit in range(num_qubits):
        partners = np.empty(size, dtype=int)
        partners[places] = places[:, ::-1]
        moves = _wanted_bits(partners.tolist(), bit) != np.arange(size) >> bit & 1
        switches = moves.reshape(-1, 2, 1 << bit)[:, 0].ravel()
        selectors = tuple(qubit for qubit in range(num_qubits) if qubit != bit)
        gates.append(Rotation("Y", bit, constant_angles(np.pi * switches), (), selectors))
        # A half turn about Y takes |0> to |1>, and |1> to -|0>.
        signs[moves[places] & (places >> bit & 1 == 1)] *= -1
        places = places ^ (moves[places] << bit)
    return gates, places[: len(ends)], signs[: len(ends)]


def _wanted_bits(partners: list[int], bit: int) -> Array:
    """Colour the cycles in which partners and the two inputs of a switch alternate."""
    wanted = [-1] * len(partners)
    for state in range(len(partners)):
        colour = state >> bit & 1
        while wanted[state] < 0:
            partner = partners[state]
            wanted[state], wanted[partner] = colour, colour ^ (bit == 0)
            state, colour = partner ^ (1 << bit), 1 - wanted[partner]
    return np.array(wanted)
