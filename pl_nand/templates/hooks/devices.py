"""What a device does that PennyLane has no one way to ask."""

import copy
import importlib
import inspect
import warnings
from collections.abc import Callable, Hashable, Sequence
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


def is_legacy(device: Any) -> bool:
    """Whether it has PennyLane's older interface, whose batches have one number of shots."""
    return isinstance(device, qp.devices.LegacyDeviceFacade)


def qiskit_target(device: Any) -> Any:
    """Return the ``Target`` of a Qiskit backend or of ``qiskit.remote``, and else None."""
    backend = device.compile_backend if hasattr(device, "_transpile_args") else device
    return backend.target if hasattr(backend, "run") and hasattr(backend, "target") else None


def as_plugin(device: Any, num_wires: int, seed: int | None) -> Any:
    """Return ``qiskit.remote`` for a Qiskit backend, and anything else as it is."""
    if isinstance(device, qp.devices.Device) or qiskit_target(device) is None:
        return device
    is_local = not hasattr(device, "service") and seed is not None
    options = {"simulator": {"seed_simulator": seed}} if is_local else {}
    return qp.device("qiskit.remote", wires=num_wires, backend=device, **options)


def given_layout(device: Any) -> list[int] | None:
    """Return the ``initial_layout`` with which a user made ``qiskit.remote``, if it is a list."""
    layout = getattr(device, "_transpile_args", {}).get("initial_layout")
    return list(layout) if isinstance(layout, list | tuple | range | np.ndarray) else None


def on_qubits(device: Any, qubits: Sequence[Hashable]) -> Any:
    """Return a copy of ``qiskit.remote`` that runs wire ``k`` on ``qubits[k]``.

    At any other optimisation level than 0, Qiskit cancels or resynthesises two-qubit gates. Level 0
    does not even merge one-qubit gates, so that pass is added.
    """
    passes, proxy = importlib.import_module("qiskit.transpiler.passes"), copy.copy(device)
    merged = passes.Optimize1qGatesDecomposition(target=qiskit_target(device))
    proxy._wires = qp.wires.Wires(range(len(qubits)))
    options = {"initial_layout": list(qubits), "optimization_level": 0}
    proxy._transpile_args = device._transpile_args | options
    plain = type(device).compile_circuits
    proxy.compile_circuits = lambda circuits: list(map(merged, plain(proxy, circuits)))
    return proxy


def without_optimisation(device: Any) -> Any:
    """Return a copy of ``qiskit.aer`` that cancels no gates, and any other device as it is."""
    if not is_legacy(device) or not hasattr(device.target_device, "transpile_args"):
        return device
    proxy = copy.copy(device)
    proxy.target_device.transpile_args = device.transpile_args | {"optimization_level": 0}
    return proxy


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
