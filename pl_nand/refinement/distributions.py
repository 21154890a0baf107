"""The engine for a device with shots: it fits whole distributions, and measures no gradient.

The *reference* ``ρ`` is the angles that are best on an ideal device. Suppose that the real one
needs the angles ``τ`` to do the same. At angles ``θ`` it then applies about ``U(ρ) + U(θ) - U(τ)``,
with ``U`` the ideal circuit. Gauss-Newton steps fit the offsets ``τ - ρ`` to all that has been
measured, and the next round is run at ``τ``.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pl_nand.ansatz.exact import on_wires, walked
from pl_nand.ansatz.model import Model, angle_unit
from pl_nand.arguments import Array
from pl_nand.refinement.design import MOST_OUTCOMES, designed, error_metric, with_slopes
from pl_nand.refinement.device import Device
from pl_nand.refinement.gradients import ITERATIONS
from pl_nand.refinement.ideal import faulty_images, ideal_of
from pl_nand.refinement.least_squares import Trail, descend
from pl_nand.refinement.offsets import Expectation, OffsetFit
from pl_nand.refinement.tomography import Settings
from pl_nand.templates.walk_template import WalkTemplate, flat_angles, with_flat_angles

DEFAULT_ROUNDS = 3

_FEWEST_CIRCUITS, _USUAL_CIRCUITS, _OUTCOMES_PER_ANGLE = 4, 60, 10
_LARGEST_BUDGET = 10
"""How many times the usual number of circuits a generous ``max_circuits`` can call for."""

_CHECKED_SHARE = 1 / 10
_FIT_STEPS, _RELINEARISED_WORK = 10, 2**33
"""Beyond so many multiplications, all Gauss-Newton steps use the slopes at the reference."""


_FAULTS = (0.7, 2.0)
"""The mean numbers of faults in the noisy circuits, whose mixtures stand for any number."""

_NOISY = 0.95
"""The contrast below which faults are simulated, and the user is told of the noise."""


class _Round(NamedTuple):
    angles: Array
    settings: Settings
    frequencies: Array


class DistributionEngine:
    """Rounds of circuits. The last repeats the first, so that their costs compare."""

    def __init__(
        self, op: WalkTemplate, time: float, models: Sequence[Model], device: Device, seed: int
    ):
        if device.max_circuits < _FEWEST_CIRCUITS:
            raise ValueError(
                f"max_circuits must be at least {_FEWEST_CIRCUITS}, got {device.max_circuits}"
            )
        self.device, self._op, self._time, self._models = device, op, time, models
        self._rng, self._shots = np.random.default_rng(seed), device.shots or 1
        start, size = flat_angles(op), op.graph.num_wires
        per_circuit = min(2**size, MOST_OUTCOMES) - 1
        usual = max(_USUAL_CIRCUITS, math.ceil(_OUTCOMES_PER_ANGLE * len(start) / per_circuit))
        budget = device.max_circuits
        self._total = int(usual if math.isinf(budget) else min(budget, _LARGEST_BUDGET * usual))
        self._ideal = ideal_of(op, time, self._total)
        self._reference = descend(models, start, ITERATIONS).angles
        self._fit = OffsetFit(
            self._reference,
            start,
            error_metric(models, self._reference),
            angle_unit(models),
            size,
            self._shots,
        )

    def limit(self, max_iterations: int | None) -> str:
        return "max_circuits" if max_iterations is None else "max_iterations"

    def steps(self, trail: Trail, max_iterations: int | None) -> Iterator[Array]:
        """Measure, fit, and yield the angles of each round once it is measured."""
        counts, angles = self._plan(max_iterations or DEFAULT_ROUNDS), trail.angles
        settings, expected = designed(
            self._op,
            self._ideal,
            self._models,
            self._reference,
            sum(counts),
            self._shots,
            self._rng,
        )
        rounds, has_faults = list[_Round](), False
        for chosen in np.split(np.arange(sum(counts)), np.cumsum(counts)[:-1]):
            rounds.append(self._measured(angles, settings[chosen]))
            trail.record(angles, self._cost(rounds[-1]))
            yield angles
            trail.converged = self._refit(rounds, settings, expected)
            if self._fit.contrast < _NOISY and not has_faults:
                expected, has_faults = self._with_faults(settings, expected), True
                trail.converged &= self._refit(rounds, settings, expected)
            angles = self._reference + self._fit.offsets
        trail.record(angles, self._cost(self._measured(angles, rounds[0].settings)))
        yield angles

    def is_better(self, start: Array, trail: Trail, *, ideally: bool) -> bool:
        """Judge by the computed error, unless the data show that the device is not ideal."""
        return ideally or bool(self._fit.offsets.any())

    def findings(self) -> list[str]:
        """Return what the user should know of the device."""
        found, lost = [], 1 - self._fit.contrast
        if not self._fit.offsets.any():
            found.append("the shots show no error that other angles than the ideal ones would undo")
        if self._fit.contrast < _NOISY:
            found.append(
                f"incoherent noise takes {lost:.0%} of the signal, and no angle can undo it"
            )
        return found

    def _plan(self, num_rounds: int) -> list[int]:
        """Return the circuits of each round but the last, which has as many as the first."""
        total = self._total
        checked = total // 2 if num_rounds == 1 else max(2, int(_CHECKED_SHARE * total))
        between = np.array_split(np.arange(total - 2 * checked), max(1, num_rounds - 1))
        return [checked, *(len(part) for part in between[: num_rounds - 1] if len(part))]

    def _measured(self, angles: Array, settings: Settings) -> _Round:
        op, size = with_flat_angles(self._op, angles), self._op.graph.num_wires
        circuits, rows = settings.circuits(op), []
        for bits in self.device.samples(circuits, [self._shots] * len(circuits), op.wires):
            # Shots with a work wire at 1 are errors.
            states = bits[~bits[:, size:].any(axis=1), :size] @ (1 << np.arange(size)[::-1])
            rows.append(np.bincount(states, minlength=2**size) / self._shots)
        return _Round(angles, settings, np.array(rows))

    def _cost(self, round_: _Round) -> float:
        """Return the mean infidelity between the measured distributions and the exact walk's."""
        graph, (_, settings, seen) = self._op.graph, round_
        exact = on_wires(graph, walked(graph, self._time, settings.states()[graph.basis_states]))
        kept = seen / np.maximum(seen.sum(axis=1, keepdims=True), 1e-12)
        overlaps = np.sum(np.abs(settings.measured(exact)).T * np.sqrt(kept), axis=1)
        return float(1 - np.mean(overlaps**2))

    def _refit(
        self, rounds: Sequence[_Round], settings: Settings, expected: Sequence[Expectation]
    ) -> bool:
        """Fit all rounds so far, and return whether noise alone could explain the change."""
        frequencies, images = np.vstack([own.frequencies for own in rounds]), self._ideal.images
        settings, expected = settings[np.arange(len(frequencies))], expected[: len(frequencies)]
        states, gains = settings.states(), list[float]()
        known = np.hstack([images(own.angles, own.settings.states()) for own in rounds])
        known += images(self._reference, states)
        while len(gains) < _FIT_STEPS and (len(gains) < 2 or gains[-1] > 1):
            best = self._reference + self._fit.offsets
            amplitudes = settings.measured(known - images(best, states))
            if len(frequencies) * self._ideal.slope_work <= _RELINEARISED_WORK:
                expected = with_slopes(expected, self._ideal, best, settings, amplitudes)
            gains.append(self._fit.update(expected, np.abs(amplitudes.T) ** 2, frequencies))
        count = len(self._reference)
        return gains[0] < count + 6 * math.sqrt(2 * count)

    def _with_faults(self, settings: Settings, expected: list[Expectation]) -> list[Expectation]:
        for faults in _FAULTS:
            images = faulty_images(self._op, self._reference, settings.states(), faults, self._rng)
            if images is not None:
                noisy = np.mean(np.abs(settings.measured(images)) ** 2, axis=0).T
                expected = list(map(Expectation.with_noisy, expected, noisy))
        return expected
