"""Other gates for the same circuit, which suit qubits in a row, or take fewer layers."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pl_nand.gates.arithmetic import fourier_frame
from pl_nand.gates.circuit import (
    Angle,
    Circuit,
    Fixed,
    Gate,
    Rotation,
    cnot,
    conjugate,
    inverse,
    joined,
    passive,
    remapped,
    rotation,
)
from pl_nand.gates.multiplexor import expand

_FEWEST_SELECTORS = 3
"""With fewer, splitting a multiplexed rotation adds as many layers as it saves."""


def for_a_row(circuit: Circuit, num_qubits: int) -> Circuit:
    """Return the circuit with its Fourier transforms along a row of qubits.

    Such a transform reverses its qubits, so the later gates are moved until its inverse follows.
    """
    places, sections = list(range(num_qubits)), []
    for section in joined(circuit.opened()):
        gates, done, own, at_first = section.gates, 0, list[Gate](), list(places)
        size, ahead = len(gates), _fourier_transforms(gates)
        spans = [(k, k + n, qubits, False) for k, n, qubits in ahead]
        spans += [
            (size - k - n, size - k, q, True) for k, n, q in _fourier_transforms(inverse(gates))
        ]
        for start, stop, qubits, is_inverse in sorted(spans):
            if start < done:
                return circuit
            own += remapped(gates[done:start], places)
            row, done = [places[qubit] for qubit in qubits], stop
            for qubit, place in zip(qubits, row[::-1], strict=True):
                places[qubit] = place
            own += inverse(_fourier_in_a_row(row)) if is_inverse else _fourier_in_a_row(row[::-1])
        if section.repeats > 1 and places != at_first:
            return circuit
        sections.append(section._replace(gates=own + remapped(gates[done:], places)))
    return replace(circuit, sections=sections, entry=()) if places == sorted(places) else circuit


def for_few_neighbours(circuit: Circuit, degree: int) -> Circuit:
    """Return the circuit with each multiplexed rotation's CNOTs along ``degree`` paths."""
    return circuit.with_gates(
        lambda gates: [g for gate in gates for g in _along_paths(gate, degree)]
    )


def in_fewer_layers(circuit: Circuit) -> Circuit:
    """Return the circuit with each multiplexed rotation about Z split between two targets."""
    return circuit.with_gates(lambda gates: [own for gate in gates for own in _in_parallel(gate)])


def _fourier_transforms(gates: Sequence[Gate]) -> Iterator[tuple[int, int, list[int]]]:
    """Yield the start, the length and the qubits of each `fourier_frame` on three or more."""
    start = 0
    while start < len(gates):
        top, length = gates[start], 1
        if isinstance(top, Fixed) and top.name == "H":
            phases = []
            for gate in gates[start + 1 : start + 65]:
                if not isinstance(gate, Rotation) or gate.axis != "P" or len(gate.controls) != 1:
                    break
                phases.append((gate.angles[0].constant, gate.controls[0][0]))
            qubits = [*(qubit for _, qubit in sorted(phases)), *top.qubits]
            wanted = passive(fourier_frame(qubits))
            if len(qubits) > 2 and passive(gates[start : start + len(wanted)]) == wanted:
                yield start, (length := len(wanted)), qubits
        start += length


def _fourier_in_a_row(row: Sequence[int]) -> list[Gate]:
    """Return `fourier_frame` up to a phase in ``n**2 - 1`` CNOTs between neighbours, reversed.

    The row begins with the top bit. Each bit is carried along the row, and leaves its parity with
    every later one behind. This is the parity twine of Klaver et al., arXiv:2408.10907.
    """
    size, halves = len(row), np.pi / 2 ** np.arange(2, len(row) + 1)
    # A Hadamard gate is Z, X and Z by π/2, and a controlled phase has half its angle on each qubit.
    alone = [rotation("Z", qubit, np.pi / 2 + halves[:k].sum()) for k, qubit in enumerate(row)]
    gates: list[Gate] = list(alone)
    for bit in range(size):
        gates.append(rotation("X", row[0], np.pi / 2))
        for here, there, half in zip(row, row[1 : size - bit], halves, strict=False):
            gates += [cnot(there, here), cnot(here, there), rotation("Z", here, -half)]
    return [*gates, *(cnot(*pair) for pair in itertools.pairwise(row[::-1])), *alone]


def _along_paths(gate: Gate, degree: int) -> list[Gate]:
    """The Gray code may run over any basis of the parities, so it takes the sums along paths.

    The nearest selectors form short paths from the target, and all others one long path.
    """
    if not isinstance(gate, Rotation) or gate.controls or len(gate.selectors) <= degree:
        return [gate]
    waiting, paths = sorted(gate.selectors, key=lambda qubit: abs(qubit - gate.target)), []
    for length in [1] * (degree - 2) + [min(2, len(waiting) - degree + 1)]:
        paths.append(waiting[:length][::-1])
        waiting = waiting[length:]
    to_target = {own[k]: own[k::-1] for own in (*paths, waiting) for k in range(len(own))}
    order = sorted(to_target, key=lambda qubit: len(to_target[qubit]))
    settings = np.arange(len(gate.angles))
    bits = {qubit: settings >> place & 1 for place, qubit in enumerate(gate.selectors)}
    sums = sum((sum(bits[q] for q in to_target[own]) & 1) << k for k, own in enumerate(order))
    angles = tuple(gate.angles[setting] for setting in np.argsort(sums))
    gates: list[Gate] = []
    for own in expand(gate._replace(angles=angles, selectors=tuple(order))):
        if isinstance(own, Fixed) and own.name == "CNOT":
            *there, last = itertools.pairwise([*to_target[own.qubits[0]], gate.target])
            gates += conjugate([cnot(*pair) for pair in there], [cnot(*last)])
        else:
            gates.append(own)
    return gates


def _reordered(gate: Rotation, order: Sequence[int]) -> Rotation:
    count = len(order)
    places = np.arange(2**count).reshape([2] * count).T.transpose(order).T.ravel()
    angles = tuple(gate.angles[place] for place in places)
    return gate._replace(angles=angles, selectors=tuple(gate.selectors[k] for k in order))


def _in_parallel(gate: Gate) -> list[Gate]:
    """The last selector takes on the target's parity, and then the terms that hold both."""
    if not isinstance(gate, Rotation) or len(gate.selectors) < _FEWEST_SELECTORS:
        return [gate]
    if gate.axis != "Z" or gate.controls:
        return [gate]
    *others, last = gate.selectors
    pairs = list(zip(gate.angles, gate.angles[len(gate.angles) // 2 :], strict=False))
    sums, differences = (tuple(_mean(a, b * sign) for a, b in pairs) for sign in (1, -1))
    first = Rotation("Z", gate.target, sums, (), tuple(others))
    # In another order, the second never wants the selector that the first is using.
    second = _reordered(
        Rotation("Z", last, differences, (), tuple(others)), [*range(1, len(others)), 0]
    )
    steps = zip(_after_each_cnot(first), _after_each_cnot(second), strict=True)
    return conjugate([cnot(gate.target, last)], [own for a, b in steps for own in (*a, *b)])


def _mean(left: Angle, right: Angle) -> Angle:
    terms = dict(left.terms)
    for index, factor in right.terms:
        terms[index] = terms.get(index, 0.0) + factor
    return Angle(left.constant + right.constant, tuple(terms.items())) * 0.5


def _after_each_cnot(gate: Rotation) -> Iterator[list[Gate]]:
    run: list[Gate] = []
    for own in expand(gate):
        run.append(own)
        if isinstance(own, Fixed):
            yield run
            run = []
