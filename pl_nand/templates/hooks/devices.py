"""What a device does that PennyLane has no one way to ask."""

import copy
import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.devices.device_constructor import plugin_devices

_QISKIT_DEFAULT_SHOTS = 1024
_SENDING = (
    "execute",
    "compute_derivatives",
    "execute_and_compute_derivatives",
    "compute_vjp",
    "execute_and_compute_vjp",
    "compute_jvp",
    "execute_and_compute_jvp",
)
_DOUBLE_PRECISION = (qp.devices.DefaultQubit, qp.devices.DefaultMixed, qp.devices.ReferenceQubit)


def takes_seed(name: str) -> bool:
    """Whether the device of this name has a ``seed`` argument."""
    if name not in plugin_devices:
        return False
    return "seed" in inspect.signature(plugin_devices[name].load().__init__).parameters


def default_shots(device: Any) -> int | None:
    """Return the shots that a device takes when given none, or None if it is then exact.

    Nothing is run: the device only prepares an empty circuit, and either fills in its shots or
    warns that it will.
    """
    if device.shots:
        return int(device.shots.total_shots)
    tape = qp.tape.QuantumScript(
        [], [qp.measurements.ProbabilityMP(wires=(device.wires or qp.wires.Wires(0))[:1])]
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (prepared, *_), _ = device.preprocess_transforms()([tape])
    if prepared.shots:
        return int(prepared.shots.total_shots)
    samples = any("shots=None" in str(warning.message) for warning in caught)
    return _QISKIT_DEFAULT_SHOTS if samples else None


def precision(device: Any) -> float:
    """Return the rounding error of a device's amplitudes. One that does not say may be single."""
    fallback = np.complex128 if isinstance(device, _DOUBLE_PRECISION) else np.complex64
    return float(np.finfo(getattr(device, "c_dtype", fallback)).eps)


def watched(device: Any, on_send: Callable[[int], None]) -> Any:
    """Return a proxy that tells ``on_send`` how many circuits it is about to pass on."""

    def announced(send: Callable[..., Any]) -> Callable[..., Any]:
        def method(circuits: Any, *args: Any, **keywords: Any) -> Any:
            on_send(1 if isinstance(circuits, qp.tape.QuantumScript) else len(circuits))
            return send(circuits, *args, **keywords)

        return method

    proxy = copy.copy(device)
    for name in _SENDING:
        setattr(proxy, name, announced(getattr(device, name)))
    return proxy
