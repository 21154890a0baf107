"""The engine for a device with shots: it fits whole distributions, and measures no gradient.

Suppose that the device walks exactly at some angles ``τ``. At angles ``θ`` it then applies about
``V + U(θ) - U(τ)``, with ``V`` the exact walk and ``U`` the ideal circuit. Noise leaves only a
share of each distribution, the *contrast*, and spreads the rest evenly. Gauss-Newton steps fit
``τ`` and the contrast to all that has been measured, and the next round is run at ``τ``.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pennylane as qp

from pl_nand.ansatz.model import Model
from pl_nand.arguments import Array
from pl_nand.refinement.device import Device
from pl_nand.refinement.least_squares import Trail, damped_solve
from pl_nand.refinement.tomography import Settings
from pl_nand.templates.lowering import opened
from pl_nand.templates.walk_template import WalkTemplate, with_flat_angles

DEFAULT_ROUNDS = 3

_FEWEST_CIRCUITS, _USUAL_CIRCUITS, _OUTCOMES_PER_ANGLE = 4, 60, 10
_LARGEST_BUDGET = 10
"""How many times the usual number of circuits a generous ``max_circuits`` can call for."""

_CHECKED_SHARE = 1 / 10
_FIT_STEPS = 12
_SPREAD = 0.3
"""How far the angles are expected to be from their start, which holds those that no data sees."""

_UNSEEN = 0.02
"""The tolerance for what no distribution shows, such as the global phase. It is computed."""


class _Round(NamedTuple):
    settings: Settings
    inputs: Array
    """The prepared states, in the model's basis."""
    ideal: Array
    """What the ideal circuit makes of them, at the round's angles."""
    frequencies: Array
    shots: Array


class DistributionEngine:
    """Rounds of random circuits. The last repeats the first, so that their costs compare."""

    def __init__(self, op: WalkTemplate, model: Model, device: Device, seed: int):
        if device.max_circuits < _FEWEST_CIRCUITS:
            raise ValueError(
                f"max_circuits must be at least {_FEWEST_CIRCUITS}, got {device.max_circuits}"
            )
        self.device, self._op, self._model = device, op, model
        self._rng, self._rounds = np.random.default_rng(seed), list[_Round]()
        self._contrast, self._looks_ideal = 1.0, True
        self._to_wires = _to_wires(model, op.graph.num_wires)
        self._columns = self._to_wires[:, : len(model.space.embedding()[0])]
        if model.inputs is not None:
            self._columns = self._columns @ model.inputs[0]
        per_circuit = 2**op.graph.num_wires - 1
        self._usual = max(
            _USUAL_CIRCUITS, math.ceil(_OUTCOMES_PER_ANGLE * len(model.indices) / per_circuit)
        )

    def limit(self, max_iterations: int | None) -> str:
        return "max_circuits" if max_iterations is None else "max_iterations"

    def steps(self, trail: Trail, max_iterations: int | None) -> Iterator[Array]:
        """Measure, fit, and yield the angles of each round once it is measured."""
        start = angles = trail.angles
        checked, *counts = self._plan(max_iterations or DEFAULT_ROUNDS)
        first = self._random(checked)
        for count in (0, *counts):
            settings = self._random(count) if count else first
            self._rounds.append(self._measured(angles, settings))
            trail.record(angles, self._cost(self._rounds[-1]))
            yield angles
            angles, trail.converged = self._fitted(start, angles)
        trail.record(angles, self._cost(self._measured(angles, first)))
        yield angles

    def is_better(self, start: Array, trail: Trail, *, ideally: bool) -> bool:
        """Judge by the computed error, unless the data show that the device is not ideal."""
        return ideally or not self._looks_ideal

    def _random(self, count: int) -> Settings:
        starts = None if self._model.inputs is None else self._columns
        return Settings.random(self._op.graph, count, self._rng, starts)

    def _plan(self, num_rounds: int) -> list[int]:
        """Return the circuits of each round but the last, which has as many as the first."""
        budget = self.device.max_circuits
        total = int(
            self._usual if math.isinf(budget) else min(budget, _LARGEST_BUDGET * self._usual)
        )
        checked = total // 2 if num_rounds == 1 else max(2, int(_CHECKED_SHARE * total))
        between = np.array_split(np.arange(total - 2 * checked), max(1, num_rounds - 1))
        return [checked, *(len(part) for part in between[: num_rounds - 1] if len(part))]

    def _measured(self, angles: Array, settings: Settings) -> _Round:
        op, size = with_flat_angles(self._op, angles), len(self._to_wires)
        circuits = settings.circuits(op.system_wires, opened(op))
        results = np.array(self.device.run([(gates, qp.probs(op.wires)) for gates in circuits]))
        if not np.isfinite(results).all():
            raise RuntimeError("the device returned probabilities that are not finite")
        # Shots with a work wire at 1 are errors.
        clean = results.reshape(len(results), size, -1)[..., 0].T
        kept = np.maximum(clean.sum(axis=0), 1e-12)
        inputs = (self._columns.conj().T @ settings.states())[None]
        ideal = self._model.unitary(angles) @ inputs
        return _Round(settings, inputs, ideal, clean / kept, kept * (self.device.shots or 1))

    def _cost(self, round_: _Round) -> float:
        """Return the mean infidelity between the measured distributions and the exact walk's."""
        exact = np.abs(self._amplitudes(round_, self._model.target @ round_.inputs))
        return float(1 - np.mean(np.sum(exact * np.sqrt(round_.frequencies), axis=0) ** 2))

    def _amplitudes(self, round_: _Round, states: Array) -> Array:
        visible = states[..., 0, : self._to_wires.shape[1], :]
        return round_.settings.measured(self._to_wires @ visible)

    def _fitted(self, start: Array, angles: Array) -> tuple[Array, bool]:
        """Return the estimate of ``τ``, and whether noise alone could explain the move to it."""
        model, damping = self._model, 1e-3
        residuals, jacobian = self._misfit(start, angles, self._contrast)
        first_misfit = residuals @ residuals
        for _ in range(_FIT_STEPS):
            curvature = jacobian @ jacobian.T
            step = damped_solve(
                curvature + damping * np.diag(np.diag(curvature)), jacobian @ residuals, 0
            )
            trial, contrast = angles.copy(), float(np.clip(self._contrast - step[-1], 0.02, 1))
            trial[model.indices] -= step[:-1]
            moved = self._misfit(start, trial, contrast)
            gain = residuals @ residuals - moved[0] @ moved[0]
            if gain > 0:
                angles, self._contrast, (residuals, jacobian) = trial, contrast, moved
            if 0 <= gain < 0.01:
                break
            damping *= 0.2 if gain > 0 else 10

        # A gain in the fit is chance unless it stands out from the scatter that is left.
        misfit, count = float(residuals @ residuals), len(model.indices) + 1
        scatter = max(1.0, misfit / sum(r.frequencies.size - len(r.shots) for r in self._rounds))
        chance = (count + 6 * math.sqrt(2 * count)) * scatter**2
        as_ideal = sum(
            np.sum(self._deviations(r, r.ideal, self._contrast)[0] ** 2) for r in self._rounds
        )
        self._looks_ideal = bool(as_ideal - misfit < chance)
        return angles, bool(first_misfit - misfit < chance)

    def _misfit(self, start: Array, angles: Array, contrast: float) -> tuple[Array, Array]:
        """Return the residuals over their noise, and their slopes by ``τ`` and the contrast."""
        model, rows = self._model, []
        unitary, tangents = model.linearize(angles)
        for round_ in self._rounds:
            states = round_.ideal + (model.target - unitary) @ round_.inputs
            deviations, amplitudes, noise = self._deviations(round_, states, contrast)
            slopes = -tangents.on(round_.inputs)
            by_angle = 2 * contrast * (amplitudes.conj() * self._amplitudes(round_, slopes)).real
            by_contrast = np.abs(amplitudes) ** 2 - 1 / len(amplitudes)
            rows.append(np.concatenate([[deviations], by_angle / noise, [by_contrast / noise]]))

            hidden = np.concatenate([[-unitary @ round_.inputs], slopes, [0 * states]])
            phases = np.einsum("abkp,bkp->ap", hidden, (model.target @ round_.inputs).conj()).imag
            leaks = hidden[:, :, self._to_wires.shape[1] :].reshape(len(hidden), -1)
            # Starts are never mixed, so each one's own phase is hidden too.
            apart = phases / np.sqrt(phases.shape[1])
            shared = phases.mean(axis=1, keepdims=True)
            unseen = [shared if model.inputs is None else apart, leaks.real, leaks.imag]
            rows.append(np.hstack(unseen) / _UNSEEN)
        count = len(model.indices)
        prior = np.vstack([(angles - start)[model.indices], np.eye(count), np.zeros(count)])
        table = np.hstack(
            [*(row.reshape(count + 2, -1) for row in rows), prior / (_SPREAD * model.unit)]
        )
        return table[0], table[1:]

    def _deviations(
        self, round_: _Round, states: Array, contrast: float
    ) -> tuple[Array, Array, Array]:
        """Return each frequency's misfit over its noise, its amplitude, and that noise."""
        amplitudes = self._amplitudes(round_, states)
        predicted = contrast * np.abs(amplitudes) ** 2 + (1 - contrast) / len(amplitudes)
        noise = np.sqrt(
            (round_.frequencies + 0.1 / len(amplitudes) + 1 / round_.shots) / round_.shots
        )
        return (predicted - round_.frequencies) / noise, amplitudes, noise


def _to_wires(model: Model, num_wires: int) -> Array:
    """Return the basis state, or the mixture of them, that each of the model's rows stands for."""
    (vectors,), graph = model.space.embedding(), model.space.graph
    matrix = np.zeros((2**num_wires, len(vectors) + len(model.unused_states)), dtype=complex)
    matrix[graph.basis_states, : len(vectors)] = vectors.T
    matrix[model.unused_states, np.arange(len(vectors), matrix.shape[1])] = 1
    return matrix
