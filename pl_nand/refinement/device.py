"""A device, with its shots, its precision, and the count and cap of its circuits."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, optional_integer
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.hooks.devices import (
    as_plugin,
    default_shots,
    is_legacy,
    precision,
    takes_seed,
    watched,
)

DeviceLike: TypeAlias = Any
"""A PennyLane device, the name of one, or a Qiskit backend."""


_LISTED_WIRES = 14
"""Up to here ``qp.probs`` is quicker than ``qp.counts``. Braket has no ``qp.sample`` of wires."""


class BudgetSpent(Exception):
    """The next batch would exceed the cap, and was not sent."""


class Device:
    """All that the package knows of a PennyLane device. Every circuit goes through it.

    Attributes:
        shots: Per circuit: those asked for, or else the device's own. None if it is exact.
        precision: The rounding error of its amplitudes.
        circuits: The circuits sent so far.
    """

    def __init__(
        self,
        device: DeviceLike,
        wires: Sequence[Hashable],
        *,
        shots: int | None,
        seed: int | None,
        max_circuits: int | None = None,
    ):
        device = _by_name(device, wires, seed) if isinstance(device, str) else device
        device = as_plugin(device, len(wires), seed)
        if not isinstance(device, qp.devices.Device):
            raise TypeError(
                "device must be a PennyLane device or its name, or a Qiskit backend, got "
                f"{device!r:.60}"
            )
        if device.wires is not None and not set(wires) <= set(device.wires):
            raise ValueError(
                f"device must have the wires {list(wires)}, got one with {list(device.wires)}"
            )
        self.shots = optional_integer("shots", shots, 1) or default_shots(device)
        self.precision = precision(device)
        self.circuits = 0
        self.max_circuits = math.inf if max_circuits is None else max_circuits
        self._device = watched(device, self._count)

    @property
    def circuits_left(self) -> float:
        return self.max_circuits - self.circuits

    def qnode(self, function: Callable[..., Any], diff_method: str | None = None) -> Any:
        return qp.QNode(function, self._device, diff_method=diff_method, shots=self.shots)

    def run(self, circuits: Sequence[tuple[Sequence[Any], Any]]) -> Sequence[Any]:
        """Send pairs of operations and a measurement as one batch, without gradients."""
        tapes = [qp.tape.QuantumScript(ops, [m], self.shots) for ops, m in circuits]
        return self._execute(tapes)

    def samples(
        self, circuits: Sequence[Sequence[Any]], shots: Sequence[int], wires: Sequence[Hashable]
    ) -> list[Array]:
        """Send circuits with shots of their own as one batch, and return a row for each shot."""
        each = [math.gcd(*shots) if is_legacy(self._device) else count for count in shots]
        with untraced():
            measurement = (qp.probs if len(wires) <= _LISTED_WIRES else qp.counts)(wires=wires)
        tapes = [
            qp.tape.QuantumScript(operations, [measurement], own)
            for operations, count, own in zip(circuits, shots, each, strict=True)
            for _ in range(count // own)
        ]
        results = zip(self._execute(tapes), tapes, strict=True)
        bits = np.vstack([_shots(own, tape.shots.total_shots, len(wires)) for own, tape in results])
        return np.split(bits, np.cumsum(shots)[:-1])

    def _execute(self, tapes: Sequence[Any]) -> list[Any]:
        return list(qp.execute(tapes, self._device, diff_method=None, interface=None, cache=False))

    def _count(self, num_circuits: int) -> None:
        if num_circuits > self.circuits_left:
            raise BudgetSpent
        self.circuits += num_circuits


def _by_name(name: str, wires: Sequence[Hashable], seed: int | None) -> Any:
    seeded = {"seed": seed} if takes_seed(name) else {}
    # Given labels, even 0, 1, ..., lightning copies every gate to renumber its wires.
    numbered = list(wires) == list(range(len(wires)))
    return qp.device(name, wires=len(wires) if numbered else list(wires), **seeded)


def _shots(result: Any, shots: int, num_wires: int) -> Array:
    """Return a row of bits for each shot, from counts or from frequencies."""
    if isinstance(result, Mapping):
        outcomes, counts = np.array([list(map(int, key)) for key in result]), list(result.values())
        return np.repeat(outcomes.astype(np.int8), counts, axis=0)
    if not np.isfinite(result).all():
        raise RuntimeError("the device returned probabilities that are not finite")
    # Rounding the running sum keeps the number of shots.
    counts = (
        np.diff(np.rint(shots * np.cumsum(result) / np.sum(result)), prepend=0).astype(int).tolist()
    )
    outcomes = np.arange(len(counts))[:, None] >> np.arange(num_wires)[::-1] & 1
    return np.repeat(outcomes.astype(np.int8), counts, axis=0)
