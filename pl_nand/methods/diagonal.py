"""A potential as gates, in the numbering and the form that take the fewest CNOTs."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, conjugate, inverse, remapped
from pl_nand.gates.diagonal import parity_phases, walsh_terms
from pl_nand.gates.multiplexor import walsh_transform
from pl_nand.gates.program import estimated_cnots
from pl_nand.graphs.cartesian import joined_states
from pl_nand.graphs.graph import Graph
from pl_nand.lines.graph import gray
from pl_nand.lines.parts import binary_to_gray


def walsh_diagonal(
    states: Array, values: Array, factors: Sequence[Graph], angle: Angle, tolerance: float = 0.0
) -> tuple[list[Gate], Array]:
    """Return gates for one value on each of ``states``, and the values that they really have.

    Those differ by up to ``tolerance``, since the smallest Walsh terms are left out.
    """
    size, forms = 1 << sum(factor.num_wires for factor in factors), []
    for to_numbers, numbers in _numberings(states, factors):
        terms = _largest(walsh_terms(_extended(numbers, values, size)), numbers, tolerance)
        forms.append(
            (conjugate(to_numbers, parity_phases(terms, angle)), walsh_transform(terms)[numbers])
        )
    return min(forms, key=lambda form: estimated_cnots(form[0]))


def _numberings(states: Array, factors: Sequence[Graph]) -> Iterator[tuple[list[Gate], Array]]:
    """Yield the states as they are, and with Gray codes made binary, as polynomials need."""
    yield [], states
    gates, low, numbers = list[Gate](), 0, list[Array]()
    for factor in reversed(factors):
        counted, own = np.arange(factor.count_nodes()), factor.basis_states
        if np.array_equal(own, gray(counted)):
            qubits, own = range(low, low + factor.num_wires), counted
            gates += inverse(remapped(binary_to_gray(factor.num_wires), qubits))
        low, numbers = low + factor.num_wires, [own, *numbers]
    renumbered = np.full(1 << low, -1)
    renumbered[joined_states(factors)] = joined_states(factors, numbers)
    if gates and (renumbered[states] >= 0).all():
        yield gates, renumbered[states]


def _extended(states: Array, values: Array, size: int) -> Array:
    """Return a value for every state. Those that are free continue the polynomial in the bits."""
    filled, needed = np.zeros(size), np.zeros(size, dtype=bool)
    filled[states], needed[states] = values, True
    if needed.all():
        return filled
    steps = [1 << bit for bit in range(size.bit_length() - 1)]
    for step in steps:
        filled.reshape(-1, 2, step)[:, 1] -= filled.reshape(-1, 2, step)[:, 0]
        needed.reshape(-1, 2, step)[:, 0] |= needed.reshape(-1, 2, step)[:, 1]
    # These are now the factors of the products of bits. Differences leave rounding in them.
    filled[~needed | (np.abs(filled) < 1e-13 * np.abs(values).max())] = 0
    for step in steps:
        filled.reshape(-1, 2, step)[:, 1] += filled.reshape(-1, 2, step)[:, 0]
    return filled


def _largest(terms: Array, states: Array, tolerance: float) -> Array:
    """Return the terms without as many of the smallest as the tolerance can spare."""
    sizes = np.unique(np.abs(terms[np.bitwise_count(np.arange(len(terms))) > 1]))

    def dropped(count: int) -> Array:
        is_small = np.abs(terms) <= (sizes[count - 1] if count else 0)
        return np.where(is_small & (np.bitwise_count(np.arange(len(terms))) > 1), terms, 0)

    def is_missed(count: int) -> bool:
        return bool(np.abs(walsh_transform(dropped(count))[states]).max() > tolerance)

    count = bisect_left(range(len(sizes) + 1), True, lo=1, key=is_missed) - 1 if tolerance else 0
    return np.asarray(terms - dropped(count))
