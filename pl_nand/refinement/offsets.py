"""The offsets of a device's angles, from the outcomes of a few circuits.

The device's noise mixes in the distributions of circuits with random faults, and the uniform one,
and then misreads bits. The shares of those and the rates of misreading are fitted too.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from pl_nand.arguments import Array
from pl_nand.chips.mitigation import confusions, on_each_bit
from pl_nand.refinement.least_squares import damped_solve

_SPREADS = np.geomspace(0.003, 0.3, 5)
"""The sizes of the offsets that are considered, in radians or as shares of the angles."""

_EVIDENCE = 5
"""The logarithm of the odds by which data must favour some offsets over none."""

_SOFTEST = 1e-4
"""A direction of the angles with less effect than this share of the most is not pushed further."""

_LONGEST_STEP, _USUAL_MISREADING = 0.2, 0.03


class Expectation(NamedTuple):
    """What one circuit should give at the reference angles.

    Attributes:
        mixture: Distributions on all basis states: the ideal one, then the noisy ones.
        contrasts: How much of the ideal one is left in each of those.
        outcomes: The outcomes that count in the fit.
        slopes: The derivatives of their ideal probabilities by the angles.
    """

    mixture: Array
    contrasts: Array
    outcomes: Array
    slopes: Array

    def with_noisy(self, chances: Array) -> "Expectation":
        """Return it with one more noisy distribution."""
        pattern = self.mixture[0] - self.mixture[0].mean()
        contrast = np.clip(chances @ pattern / (pattern @ pattern + 1e-9), 0, 1)
        mixture, contrasts = np.vstack([self.mixture, chances]), np.append(self.contrasts, contrast)
        return self._replace(mixture=mixture, contrasts=contrasts)


class OffsetFit:
    """Generalised least squares, with the prior that the data make likeliest (empirical Bayes).

    Attributes:
        offsets: The estimate. It is exactly 0 unless the data show that the device is not ideal.
        contrast: The share of the ideal distributions that the noise leaves.
    """

    def __init__(
        self, reference: Array, start: Array, metric: Array, unit: float, num_wires: int, shots: int
    ):
        self.offsets, self.contrast = np.zeros(len(reference)), 1.0
        self._misreading, self._shots = np.zeros((2, num_wires)), shots
        self._longest_step = _LONGEST_STEP * unit
        # The offsets may be of one size, in proportion to the angles, one common factor, or such
        # that each direction of the unitary is equally far off, as faulty fixed gates leave it.
        stiffness, directions = np.linalg.eigh(metric)
        even = directions / np.sqrt(stiffness + _SOFTEST * stiffness.max() + np.finfo(float).tiny)
        shapes = [unit * np.eye(len(start)), np.diag(reference), reference[:, None], even]
        priors = [spread * shape for shape in shapes for spread in _SPREADS]
        # The user's own angles may be those that an earlier run found.
        known = (start - reference)[:, None]
        self._priors = [known, *priors, *(np.hstack([known, prior]) for prior in priors[:3])]

    def update(self, expected: Sequence[Expectation], ideal: Array, frequencies: Array) -> float:
        """Take one step, and return the gain in the log-likelihood that it expects.

        Args:
            expected: One for each circuit.
            ideal: A row for each circuit: its distribution if the offsets so far are right.
            frequencies: A row for each circuit: the shares of its shots with all work wires at 0.
        """
        misread = confusions(*self._misreading)
        mixtures = [
            on_each_bit(misread, own.mixture + np.outer(own.contrasts, chances - own.mixture[0]))
            for own, chances in zip(expected, ideal, strict=True)
        ]
        circuits = list(zip(expected, mixtures, frequencies, strict=False))
        shares = self._shares(circuits)
        self.contrast = float(np.mean([shares @ own.contrasts for own in expected]))
        table = np.hstack([self._rows(*circuit, shares) for circuit in circuits])
        count, rates = len(self.offsets), self._misreading.size
        residuals, slopes, nuisance = table[0], table[1 : count + 1], table[count + 1 :]
        residuals = residuals + self.offsets @ slopes + self._misreading.ravel() @ nuisance[-rates:]
        ridge = np.diag([1.0] * len(shares) + [_USUAL_MISREADING**-2] * rates)
        explained = np.linalg.solve(nuisance @ nuisance.T + ridge, nuisance)
        free = slopes - slopes @ nuisance.T @ explained
        curvature, gradient = free @ slopes.T, free @ residuals

        # What the best offsets leave unexplained is noise that is not in the model.
        left = residuals - damped_solve(curvature, gradient, 1e-3) @ slopes
        left -= explained @ left @ nuisance
        scatter = max(1.0, left @ left / max(len(left) - count - len(nuisance), len(left) / 2))
        offsets = self._likeliest(curvature / scatter**2, gradient / scatter**2)
        step = offsets - self.offsets
        if (length := np.abs(step).max(initial=0)) > self._longest_step:
            offsets = self.offsets + step * self._longest_step / length
        self.offsets = offsets
        fitted = (explained @ (residuals - offsets @ slopes))[-rates:]
        self._misreading = np.maximum(fitted, 0).reshape(2, -1)
        return float(step @ curvature @ step / scatter**2 / 2)

    def _shares(self, circuits: Sequence[tuple[Expectation, Array, Array]]) -> Array:
        """Return the weights of the mixture, none below 0, by reweighted least squares."""
        table = np.hstack(
            [np.vstack([seen, mixed])[:, own.outcomes] for own, mixed, seen in circuits]
        )
        chances = table[0]
        for _ in range(3):
            weighted = table / self._noise(chances)
            shares: Array = nnls(weighted[1:].T, weighted[0])[0]
            chances = shares @ table[1:]
        return shares

    def _noise(self, chances: Array) -> Array:
        """Return the standard error of a frequency. That of a rare outcome is not taken too low."""
        return np.asarray(np.sqrt((np.maximum(chances, 0) + 1 / self._shots) / self._shots))

    def _rows(self, own: Expectation, mixture: Array, seen: Array, shares: Array) -> Array:
        """Return the residuals over their noise, and their slopes by all that is fitted."""
        predicted, outcomes, size = shares @ mixture, own.outcomes, self._misreading.shape[1]
        rows = [(seen - predicted)[outcomes], -(shares @ own.contrasts) * own.slopes]
        rows.append(mixture[:, outcomes])
        for value, bit in itertools.product((0, 1), 1 << np.arange(size)[::-1]):
            source = outcomes | bit if value else outcomes & ~bit
            rows.append(np.where(source == outcomes, -1, 1) * predicted[source])
        return np.asarray(np.vstack(rows) / self._noise(predicted[outcomes]))

    def _likeliest(self, curvature: Array, gradient: Array) -> Array:
        """Return the posterior mean under the prior with the most evidence."""
        best, offsets = float(_EVIDENCE), np.zeros(len(gradient))
        for root in self._priors:
            precision = np.eye(root.shape[1]) + root.T @ curvature @ root
            mean = np.linalg.solve(precision, gradient @ root)
            evidence = (gradient @ root @ mean - np.linalg.slogdet(precision)[1]) / 2
            if evidence > best:
                best, offsets = evidence, root @ mean
        return offsets
