"""Tuning a template's angles towards the exact evolution."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from pl_nand.ansatz.model import Model, check_trainable, spectral_error
from pl_nand.arguments import Array, choice, integer, optional_integer, real
from pl_nand.chips.pinning import pinned
from pl_nand.limits import TooLarge, refusing_as
from pl_nand.progress import ProgressBar
from pl_nand.refinement.cost import MAX_PROBED_WIRES, DeviceCost, device_template
from pl_nand.refinement.device import BudgetSpent, Device, DeviceLike
from pl_nand.refinement.distributions import DistributionEngine
from pl_nand.refinement.gradients import ITERATIONS, GradientEngine, Meter
from pl_nand.refinement.least_squares import Trail
from pl_nand.refinement.restarts import descend_with_restarts
from pl_nand.refinement.result import Refinement
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.walk_template import (
    WalkTemplate,
    ansatz_of,
    flat_angles,
    operator_error,
    with_flat_angles,
)

METHODS = ("distributions", "gradient")

_INTERRUPTED = "interrupted; these are the best angles so far"
_LOST = "no better angles found; refine without a device first"

Descent = Callable[[Trail, ProgressBar], float]


def refine(
    op: WalkTemplate,
    time: float,
    *,
    device: DeviceLike = None,
    shots: int | None = None,
    method: str | None = None,
    seed: int = 0,
    restarts: int | None = None,
    max_iterations: int | None = None,
    max_circuits: int | None = None,
    executor: Executor | None = None,
) -> Refinement:
    """Tune the angles of ``op`` towards ``exp(i * time * A)``.

    Without a device, this solves a least-squares problem on small matrices that have the circuit's
    error. With one, the device runs the template's gates. The result is a `Refinement`, whose
    ``op`` is never worse than the given one. On a device that is not ideal, that is judged by the
    measured cost. After Ctrl-C, or if the device fails, the best angles so far are returned.

    Args:
        op: A template for a walk on a graph. If `evolve` made it for some ``starts``, only those
            count, and a device prepares only those.
        time: The time that it should evolve for.
        device: A PennyLane device with the template's wires, the name of one, or a Qiskit backend.
            On a backend, all circuits run on the same qubits and gates, as in `sample`.
        shots: Shots per circuit. The default is the device's own, or exact values.
        method: ``"distributions"``, the default with shots, fits what is measured on product
            states, on up to 16 wires. ``"gradient"``, the default without, follows `device_cost`
            and its gradient, on up to 10.
        seed: Chooses the restarts and the probe states.
        restarts: The number of further searches from scattered angles, on the small matrices. The
            default is up to 24, fewer for large problems. A device without shots tries their result
            if that beats the local minimum. A device with shots does not.
        max_iterations: The most iterations of each search; the best restart gets ten times as many.
            The default is 150, or with shots 3 rounds of distributions or 9 gradient steps.
        max_circuits: The most circuits that the device may be sent. The method ``"distributions"``
            takes 60 by default, or more for many angles. It uses a larger budget up to ten times
            that default.
        executor: A ``concurrent.futures`` executor for the restarts. The result is the same.

    Example:
        >>> op = nand.TreeEvolution(*nand.tree_angles(3, 0.5), wires=range(4))
        >>> result = nand.refine(op, 0.5, device="lightning.qubit")
        >>> round(result.error_before, 3), result.error_after < 1e-6, result.converged
        (0.04, True, True)
    """
    ansatz = ansatz_of(op)
    time, seed = real("time", time), integer("seed", seed, 0)
    restarts = optional_integer("restarts", restarts, 0)
    max_iterations = optional_integer("max_iterations", max_iterations, 1)
    max_circuits = optional_integer("max_circuits", max_circuits, 1)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures executor, got {executor!r:.60}")
    if device is None and (shots is not None or max_circuits is not None):
        raise ValueError(f"{'max_circuits' if shots is None else 'shots'} need a device, got none")

    if method is not None and choice("method", method, METHODS) and device is None:
        raise ValueError(f"method={method!r} needs a device, got none")
    if not op.data:
        error = operator_error(op, time)
        return Refinement(op, time, (error, error), True, "there are no angles to tune")
    on_device = None if device is None else device_template(op, time)
    with refusing_as(op.graph):
        models = ansatz.truncated(time).models(time)
        check_trainable(models)
    on_models = partial(
        descend_with_restarts,
        models,
        restarts=restarts,
        max_iterations=max_iterations or ITERATIONS,
        seed=seed,
        executor=executor,
    )
    with untraced(), ProgressBar("refining") as bar:
        if on_device is None:
            return _refine_on_models(op, time, on_models, bar)
        on_device, device = pinned(on_device, device, seed)
        device = Device(device, on_device.wires, shots=shots, seed=seed, max_circuits=max_circuits)
        warm_starts = partial(_warm_starts, on_models, bar)
        engine = _engine(on_device, time, models, device, method, seed, warm_starts)
        return _refine_on_device(op, time, engine, max_iterations, models, bar)


def _engine(
    op: WalkTemplate,
    time: float,
    models: Sequence[Model],
    device: Device,
    method: str | None,
    seed: int,
    warm_starts: Callable[[Array], list[Array]],
) -> DistributionEngine | GradientEngine:
    if method == "distributions" and not device.shots:
        raise ValueError("method='distributions' needs shots, got none")
    if device.shots and method != "gradient":
        try:
            return DistributionEngine(op, time, models, device, seed)
        except TooLarge:
            if method is not None or op.graph.num_wires > MAX_PROBED_WIRES:
                raise
    return GradientEngine(Meter(DeviceCost(op, time, device, seed)), warm_starts)


def _warm_starts(on_models: Descent, bar: ProgressBar, start: Array) -> list[Array]:
    """Gradients cannot leave a poor basin, so the restarts may point to a better one."""
    restarted = Trail(start)
    local = on_models(restarted, bar)
    return [restarted.angles] if restarted.values[-1] < local / 2 else []


def _refine_on_models(op: WalkTemplate, time: float, run: Descent, bar: ProgressBar) -> Refinement:
    trail, before, message = Trail(flat_angles(op)), operator_error(op, time), None
    try:
        run(trail, bar)
    except KeyboardInterrupt:
        trail.converged, message = False, _INTERRUPTED
    refined = with_flat_angles(op, trail.angles)
    after = operator_error(refined, time)
    if after > before:
        refined, after = with_flat_angles(op, flat_angles(op)), before
    # A long line is trained on a short one, so its errors on the way are estimates.
    on_the_way = [error for error in trail.values[1:-1] if after < error < before]
    return Refinement(
        op=refined,
        time=time,
        history=(before, *on_the_way, after),
        converged=trail.converged,
        message=message or _outcome(trail, "max_iterations"),
    )


def _refine_on_device(
    op: WalkTemplate,
    time: float,
    engine: DistributionEngine | GradientEngine,
    max_iterations: int | None,
    models: Sequence[Model],
    bar: ProgressBar,
) -> Refinement:
    start, before = flat_angles(op), operator_error(op, time)
    trail, errors, message, limit = Trail(start), [], None, engine.limit(max_iterations)
    # No device sees the global phase, and on a single start every step can move it.
    rephased = partial(ansatz_of(op).with_best_phase, models)
    try:
        for angles in engine.steps(trail, max_iterations):
            errors.append(spectral_error(models, rephased(angles)))
            bar.update(1 - 1 / len(errors), f"cost {trail.values[-1]:.1e}")
    except KeyboardInterrupt:
        trail.converged, message = False, _INTERRUPTED
    except BudgetSpent:
        trail.converged, limit = False, "max_circuits"
    except Exception as error:
        if not trail.values:
            raise
        trail.converged = False
        message = f"the device failed ({error!r}); refine the result's op to go on from here"
        warnings.warn(message, RuntimeWarning, stacklevel=3)

    costs, refined = trail.values, with_flat_angles(op, rephased(trail.angles))
    after = operator_error(refined, time)
    if costs and not engine.is_better(start, trail, ideally=after <= before):
        if after > 1 and message is None:
            # A fidelity is blind to the global phase, so from a poor start it can end at -U.
            trail.converged, message = False, _LOST
        refined, after = with_flat_angles(op, start), before
        costs = [*costs[:-1], costs[0]]
    if message is None:
        is_unmoved = engine.device.shots and np.array_equal(flat_angles(refined), start)
        outcome = "no angle was moved" if is_unmoved else _outcome(trail, limit)
        message = "; ".join([outcome, *engine.findings()])
    return Refinement(
        op=refined,
        time=time,
        history=(before, *errors[1 : len(costs) - 1], after),
        converged=trail.converged,
        message=message,
        costs=tuple(costs),
        circuits=engine.device.circuits,
        shots=engine.device.circuits * (engine.device.shots or 0),
    )


def _outcome(trail: Trail, limit: str) -> str:
    return "converged" if trail.converged else f"stopped at {limit}; raise it to go further"
