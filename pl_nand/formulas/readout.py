"""A circuit that holds a formula's value, and running it on a device."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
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


class Outcome(NamedTuple):
    probability: float
    kept: float
    shots: int | None
    num_wires: int
    cnots: int


def run(read_out: ReadOut, device: DeviceLike, shots: int | None, seed: int | None) -> Outcome:
    """Return the chance of reading 1 where no error shows, and the size of the circuit run."""
    declared = _in_order([wire for op in read_out.operations for wire in op.wires])
    check_num_wires(len(declared))
    gates = [gate for op in read_out.operations for gate in opened(op)]
    distinct = {id(gate): gate for gate in gates}
    touched = [wire for gate in distinct.values() for wire in gate.wires]
    wires = list(dict.fromkeys([*read_out.measured, *_in_order(touched)]))
    num_wires = len({*declared, *wires})
    check_num_wires(num_wires)

    labels = getattr(device, "wires", None) or range(len(wires))
    if len(labels) < len(wires):
        raise ValueError(f"device must have at least {len(wires)} wires, got {len(labels)}")
    runner = Device("lightning.qubit" if device is None else device, labels, shots=shots, seed=seed)
    places = dict(zip(wires, labels, strict=False))
    moved = {key: _moved(gate, places) for key, gate in distinct.items()}
    measurement = qp.probs(wires=[places[wire] for wire in wires])
    (probabilities,) = runner.run([([moved[id(gate)] for gate in gates], measurement)])

    # Each call of an oracle makes its gates anew, and lowering them all would take longest.
    hashes = {key: gate.hash for key, gate in distinct.items()}
    unequal = {hashes[key]: gate for key, gate in distinct.items()}
    uses = Counter(hashes[id(gate)] for gate in gates)
    cnots = sum(uses[key] * count_cnots(gate) for key, gate in unequal.items())
    # All wires after the measured ones must be back at 0.
    clean = probabilities.reshape(len(read_out.possible), -1)[:, 0] * read_out.possible
    if not (kept := float(clean.sum())) > 0:
        raise ValueError(
            "every outcome had a wire in a state that only an error can explain; take more shots, "
            "and make sure that an oracle returns its own wires to 0"
        )
    probability = float(clean[read_out.reads_one].sum()) / kept
    return Outcome(min(1.0, probability), min(1.0, kept), runner.shots, num_wires, cnots)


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
