"""The exact walk on a loop of ``2**n`` nodes in binary layout."""

import numpy as np

from pl_nand.gates.circuit import Angle, Gate, Rotation, h, rotation

MAX_FOURIER_QUBITS = 20


def fourier_frame(num_qubits: int) -> list[Gate]:
    """Return the Fourier transform without its swaps: qubit 0 ends with the top bit."""
    gates: list[Gate] = []
    for target in reversed(range(num_qubits)):
        gates.append(h(target))
        gates += [
            rotation("P", target, np.pi / 2 ** (target - control), [(control, 1)])
            for control in range(target)
        ]
    return gates


def loop_phases(num_qubits: int, angle: Angle) -> Rotation:
    """Return the walk in the Fourier frame. The frequency's top bit negates the energy."""
    energies = 2 * np.cos(np.pi * np.linspace(0, 1, 2 ** (num_qubits - 1), endpoint=False))
    angles = tuple(angle * energy for energy in energies.tolist())
    return Rotation("Z", 0, angles, selectors=tuple(range(num_qubits - 1, 0, -1)))
