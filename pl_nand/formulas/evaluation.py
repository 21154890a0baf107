"""Running a read-out on a device."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pennylane as qp
from scipy.special import betainc

from pl_nand.arguments import choice, integer, optional_integer
from pl_nand.formulas.evaluator import Evaluator
from pl_nand.formulas.oracles.bits import BitsLike, read_bits
from pl_nand.formulas.readouts import phase_estimation, reflections, scattering
from pl_nand.formulas.readouts.readout import QUERIES_PER_EVOLUTION, ReadOut
from pl_nand.refinement.device import Device, DeviceLike
from pl_nand.templates.lowering import count_cnots

METHODS: dict[str, tuple[Callable[..., ReadOut], int]] = {
    "scattering": (scattering.scattering, scattering.MAX_DEPTH),
    "phase_estimation": (phase_estimation.phase_estimation, phase_estimation.MAX_DEPTH),
    "reflections": (reflections.reflections, reflections.MAX_DEPTH),
}
MAX_WIRES = 24


@dataclass(frozen=True, repr=False)
class Evaluation:
    """What `evaluate` measured.

    Attributes:
        probability: The chance that one shot reads 1; with shots, the share that did.
        queries: Calls of the bit oracle in one shot, two for each oracle evolution.
        num_wires: The circuit's wires, work wires included.
        cnots: The circuit's CNOTs.
        counts: How many shots read 0 and 1. None without shots.
    """

    probability: float
    queries: int
    num_wires: int
    cnots: int
    counts: dict[int, int] | None = None

    @property
    def value(self) -> int:
        """The formula's value: the likelier reading."""
        return int(self.probability > 0.5)

    @property
    def confidence(self) -> float | None:
        """The chance, from a flat prior, that endless shots would give the same value."""
        if self.counts is None:
            return None
        return float(betainc(self.counts[1 - self.value] + 1, self.counts[self.value] + 1, 0.5))

    def __repr__(self) -> str:
        shots = f", counts {self.counts}, confidence {self.confidence:.4f}" if self.counts else ""
        return (
            f"<Evaluation: value {self.value}, probability of 1 {self.probability:.3f}, "
            f"{self.queries} queries{shots}>"
        )


def evaluate(
    bits: BitsLike,
    *,
    method: str | Evaluator = "scattering",
    device: DeviceLike = None,
    shots: int | None = None,
    seed: int | None = None,
    runway: int | None = None,
    packet: int | None = None,
    num_steps: int | None = None,
    step: float | None = None,
    num_work_wires: int = 0,
) -> Evaluation:
    """Evaluate the balanced NAND formula on ``bits`` by running a walk's gates and measuring.

    The default sizes follow from the depth, and give the right value in one shot with a chance
    above 2/3. Simulation limits the depth to 10 for scattering, 7 for phase estimation and 8 for
    reflections.

    Args:
        bits: A string, sequence or array of 0s and 1s. Their number is a power of two.
        method: ``"scattering"``, ``"phase_estimation"``, ``"reflections"``, or an `Evaluator`.
        device: A PennyLane device, or the name of one. The default is ``lightning.qubit``.
        shots: The number of shots. The default is the device's own, or exact probabilities.
        seed: Seeds a PennyLane simulator that is given by name.
        runway: The number of runway nodes.
        packet: The packet's length, for scattering.
        num_steps: The walk's layers, or the powers of the step that phase estimation covers.
        step: The size of each step, for scattering and phase estimation.
        num_work_wires: Wires to add after the others, to save CNOTs on hardware.

    Example:
        >>> nand.evaluate("0110").value, nand.evaluate("1110", method="reflections").value
        (0, 1)
    """
    sizes = {"runway": runway, "packet": packet, "num_steps": num_steps, "step": step}
    sizes = {name: size for name, size in sizes.items() if size is not None}
    num_work = integer("num_work_wires", num_work_wires, 0)
    seed = optional_integer("seed", seed, 0)
    with qp.QueuingManager.stop_recording():
        # The work wires' numbers are known only once the method has taken its own.
        work = [("work", k) for k in range(num_work)]
        read_out = _read_out(read_bits(bits), method, work, sizes)
        used = {wire for op in read_out.operations for wire in op.wires}
        wires = [*range(len(used) - num_work), *work]
        if len(wires) > MAX_WIRES:
            raise ValueError(f"these sizes need {len(wires)} wires, and the limit is {MAX_WIRES}")
        cnots = sum(map(count_cnots, read_out.operations))

    labels = getattr(device, "wires", None) or range(len(wires))
    if len(labels) < len(wires):
        raise ValueError(f"device must have at least {len(wires)} wires, got {len(labels)}")
    device = Device("lightning.qubit" if device is None else device, labels, shots=shots, seed=seed)
    shots, wire_map = device.shots, dict(zip(wires, labels, strict=False))

    def circuit() -> Any:
        for op in read_out.operations:
            qp.apply(op)
        return qp.probs(wires=read_out.measured)

    qnode = device.qnode(circuit)
    probability = float(qp.map_wires(qnode, wire_map)()[read_out.reads_one].sum())
    queries = QUERIES_PER_EVOLUTION * read_out.num_evolutions
    result = Evaluation(min(probability, 1.0), queries, len(wires), cnots)
    if shots is None:
        return result
    ones = round(probability * shots)
    return replace(result, probability=ones / shots, counts={0: shots - ones, 1: ones})


def _read_out(
    bits: tuple[int, ...], method: str | Evaluator, work_wires: Any, sizes: dict[str, Any]
) -> ReadOut:
    if isinstance(method, Evaluator):
        if sizes:
            raise ValueError(f"an evaluator's sizes are fixed by its training, got {sizes}")
        return method._read_out(bits, work_wires)
    build, max_depth = METHODS[choice("method", method, METHODS)]
    if len(bits) > 2**max_depth:
        raise ValueError(
            f"a formula of {len(bits)} bits is too deep to simulate: the limit for {method} is "
            f"{2**max_depth} bits (depth {max_depth})"
        )
    for name, size in sizes.items():
        if name not in inspect.signature(build).parameters:
            raise ValueError(f"{name} has no meaning for {method}, got {name}={size!r}")
    return build(bits, work_wires, **sizes)
