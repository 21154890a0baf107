"""A diagonal as a sum of parities, its Walsh terms. Only the terms that are not zero cost CNOTs."""

import itertools
from collections.abc import Iterable, Sequence

import networkx as nx
import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, Rotation, cnot, phase, rotation
from pl_nand.gates.multiplexor import walsh_transform


def walsh_terms(values: Array, rounding: float = 1e-14) -> Array:
    """Return ``c`` with ``values[x] = Σ c[m] * (-1)**parity(m & x)``, and rounding set to 0."""
    terms = walsh_transform(values) / len(values)
    return np.where(np.abs(terms) > rounding * np.abs(values).max(), terms, 0.0)


def parity_phases(terms: Array, angle: Angle) -> list[Gate]:
    """Return the exponential of the diagonal. Each term is gathered on its lowest qubit."""
    gates = phase(angle * (-0.5 * terms[0]), []) if terms[0] else []
    for target in range(len(terms).bit_length() - 1):
        own = terms[1 << target :: 2 << target]
        masks = np.flatnonzero(own)
        if not len(masks):
            continue
        used = _bits(int(np.bitwise_or.reduce(masks)))
        masks = masks[np.argsort(_gray_rank(masks))]
        changes = np.append(masks, 0) ^ np.append(0, masks)
        if np.bitwise_count(changes).sum() >= 2 ** len(used):
            gates.append(_multiplexed(own, target, used, angle))
            continue
        for mask, change in zip([*masks.tolist(), None], changes.tolist(), strict=True):
            gates += [cnot(target + 1 + bit, target) for bit in _bits(change)]
            if mask is not None:
                gates.append(rotation("Z", target, angle * float(own[mask])))
    return gates


def _multiplexed(terms: Array, target: int, used: Sequence[int], angle: Angle) -> Rotation:
    states = np.zeros(1, dtype=int)
    for bit in used:
        states = np.concatenate([states, states + (1 << bit)])
    angles = tuple(angle * value for value in walsh_transform(terms[states]).tolist())
    return Rotation("Z", target, angles, (), tuple(target + 1 + bit for bit in used))


def _gray_rank(masks: Array) -> Array:
    """Return each mask's place in the Gray code, along which neighbours differ least."""
    for shift in (1, 2, 4, 8, 16):
        masks = masks ^ (masks >> shift)
    return masks


def _bits(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def diagonal(phases: Array, qubits: Sequence[int], first_index: int | None = None) -> list[Gate]:
    """Multiply each basis state of ``qubits``, lowest first, by ``exp(i * phases[state])``.

    With ``first_index``, a phase is a row of factors for the parameters from that index on.
    """

    def angles(values: Array) -> tuple[Angle, ...]:
        return (
            constant_angles(values) if first_index is None else linear_angles(values, first_index)
        )

    gates: list[Gate] = []
    for position, target in enumerate(qubits):
        low, high = phases[::2], phases[1::2]
        gates.append(Rotation("Z", target, angles(high - low), (), tuple(qubits[position + 1 :])))
        phases = (low + high) / 2
    return gates + phase(angles(phases)[0], [])


def constant_angles(values: Array) -> tuple[Angle, ...]:
    distinct, places = np.unique(values, return_inverse=True)
    return tuple(map([Angle(value) for value in distinct.tolist()].__getitem__, places.tolist()))


def linear_angles(factors: Array, first_index: int) -> tuple[Angle, ...]:
    """Return an angle for each row of factors."""
    return tuple(
        Angle(terms=tuple((index, c) for index, c in enumerate(row, first_index) if c))
        for row in np.atleast_2d(factors).tolist()
    )


def coupled_parity_phases(terms: Array, angle: Angle, pairs: Iterable[Sequence[int]]) -> list[Gate]:
    """Return `parity_phases` with CNOTs on some pairs of qubits only.

    The qubit farthest from the top one takes on every parity that includes it, is rotated by each
    parity's term, and is then left alone. Then comes the next farthest.
    """
    top, remaining = len(terms).bit_length() - 2, nx.Graph(pairs)
    gates = phase(angle * (-0.5 * terms[0]), [])
    for target in reversed(list(nx.shortest_path_length(remaining, top))):
        own = list(_parities(remaining, target))
        if any(terms[parity] for parity, _ in own):
            for parity, onwards in own:
                gates += [rotation("Z", target, angle * terms[parity]), *onwards]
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
