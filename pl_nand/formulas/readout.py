"""A circuit that holds a formula's value, and running it on a device."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import pennylane as qp

from pl_nand.arguments import Array
from pl_nand.formulas.oracles.bits import Bands, BitsLike
from pl_nand.refinement.device import Device, DeviceLike
from pl_nand.templates.lowering import count_cnots, opened
from pl_nand.templates.operations import Operator, Oracle

Inputs: TypeAlias = BitsLike | Bands | Oracle
"""The variables' values, or the user's oracle in their place."""

MAX_WIRES = 24


@dataclass(frozen=True)
class ReadOut:
    """A circuit on the wires ``0, 1, ...``, and how to read the formula's value from it.

    Attributes:
        operations: The circuit.
        measured: The wires to measure.
        reads_one: For each outcome on those wires, whether it says that the formula is true.
        possible: For each outcome, whether a circuit without noise could give it.
        queries: The calls of the bit oracle.
        guarantee: The least chance of the right value, where that is known.
    """

    operations: Sequence[Operator]
    measured: Sequence[int]
    reads_one: Array
    possible: Array
    queries: int
    guarantee: float | None = None

    @property
    def num_wires(self) -> int:
        """The wires that the operations declare."""
        return len({*self.measured, *(wire for op in self.operations for wire in op.wires)})


class Outcome(NamedTuple):
    """The chance of reading 1 where no error shows, and the size of the circuit."""

    probability: float
    kept: float
    shots: int | None
    num_wires: int
    cnots: int | Callable[[], int]


class _Circuit(NamedTuple):
    """A read-out's gates, the wires that they need with the measured ones first, and all wires."""

    gates: list[Operator]
    wires: list[Hashable]
    num_wires: int


def run(
    read_outs: Sequence[ReadOut], device: DeviceLike, shots: int | None, seed: int | None
) -> list[Outcome]:
    """Send a circuit for each read-out to the device, as one batch."""
    circuits = [_opened(read_out.operations, read_out.measured) for read_out in read_outs]
    results, shots = _probabilities(circuits, device, shots, seed)
    return [
        Outcome(*_chances(read_out, result), shots, circuit.num_wires, _cnots(circuit.gates))
        for read_out, circuit, result in zip(read_outs, circuits, results, strict=True)
    ]


def run_superposed(
    read_outs: Sequence[ReadOut], shared: ReadOut, register: Sequence[Hashable], device: DeviceLike
) -> list[Outcome]:
    """Return what `run` would on an exact simulator, from one circuit.

    The read-outs' own circuits are not compiled, so their CNOTs come as functions that count them.

    Args:
        shared: The circuit that acts as ``read_outs[k]`` where the ``register`` holds ``k``.
    """
    operations = [*(qp.Hadamard([wire]) for wire in register), *shared.operations]
    circuit = _opened(operations, [*register, *shared.measured])
    (result,), _ = _probabilities([circuit], device, None, None)
    by_row = result.reshape(2 ** len(register), -1) * 2 ** len(register)
    return [
        Outcome(*_chances(shared, row), None, own.num_wires, partial(_cnots, own.operations))
        for own, row in zip(read_outs, by_row, strict=False)
    ]


def _opened(operations: Sequence[Operator], measured: Sequence[Hashable]) -> _Circuit:
    declared = {wire for op in operations for wire in op.wires}
    check_num_wires(len(declared))
    gates = [gate for op in operations for gate in opened(op)]
    touched = [wire for gate in _distinct(gates).values() for wire in gate.wires]
    wires = list(dict.fromkeys([*measured, *_in_order(touched)]))
    check_num_wires(num_wires := len({*declared, *wires}))
    return _Circuit(gates, wires, num_wires)


def _probabilities(
    circuits: Sequence[_Circuit], device: DeviceLike, shots: int | None, seed: int | None
) -> tuple[Sequence[Array], int | None]:
    """Return each circuit's distribution on its wires, and the shots that each took."""
    width = max(len(circuit.wires) for circuit in circuits)
    labels = getattr(device, "wires", None) or range(width)
    if len(labels) < width:
        raise ValueError(f"device must have at least {width} wires, got {len(labels)}")
    runner = Device("lightning.qubit" if device is None else device, labels, shots=shots, seed=seed)
    batch = []
    for gates, wires, _ in circuits:
        places = dict(zip(wires, labels, strict=False))
        moved = {key: _moved(gate, places) for key, gate in _distinct(gates).items()}
        measurement = qp.probs(wires=[places[wire] for wire in wires])
        batch.append(([moved[id(gate)] for gate in gates], measurement))
    return runner.run(batch), runner.shots


def _chances(read_out: ReadOut, probabilities: Array) -> tuple[float, float]:
    """Return the chance of reading 1 where no error shows, and the chance that none does."""
    # All wires after the measured ones must be back at 0.
    clean = probabilities.reshape(len(read_out.possible), -1)[:, 0] * read_out.possible
    if not (kept := float(clean.sum())) > 0:
        raise ValueError(
            "every outcome had a wire in a state that only an error can explain; take more shots, "
            "and make sure that an oracle returns its own wires to 0"
        )
    return min(1.0, float(clean[read_out.reads_one].sum()) / kept), min(1.0, kept)


def _cnots(gates: Sequence[Operator]) -> int:
    # Each call of an oracle makes its gates anew, and lowering them all would take longest.
    distinct = _distinct(gates)
    hashes = {key: hash(gate) for key, gate in distinct.items()}
    unequal = {hashes[key]: gate for key, gate in distinct.items()}
    uses = Counter(hashes[id(gate)] for gate in gates)
    return sum(uses[key] * count_cnots(gate) for key, gate in unequal.items())


def _distinct(gates: Sequence[Operator]) -> dict[int, Operator]:
    return {id(gate): gate for gate in gates}


def check_num_wires(count: int) -> None:
    if count > MAX_WIRES:
        raise ValueError(f"these sizes need {count} wires, and the limit is {MAX_WIRES}")


def _in_order(wires: Sequence[Hashable]) -> list[Hashable]:
    """Return the numbered wires in order, then those with other labels as they come."""
    distinct = dict.fromkeys(wires)
    numbers = sorted(wire for wire in distinct if isinstance(wire, int))
    return [*numbers, *(wire for wire in distinct if not isinstance(wire, int))]


def _moved(gate: Operator, places: dict[Hashable, Hashable]) -> Operator:
    return gate if all(places[wire] == wire for wire in gate.wires) else gate.map_wires(places)
