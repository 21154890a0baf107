"""Choosing, among random circuits, those that tell most about a template's angles."""

from collections.abc import Sequence

import numpy as np

from pl_nand.ansatz.exact import on_wires
from pl_nand.ansatz.model import Model, angle_unit
from pl_nand.arguments import Array
from pl_nand.refinement.ideal import Ideal
from pl_nand.refinement.least_squares import Linearization
from pl_nand.refinement.offsets import Expectation
from pl_nand.refinement.tomography import Settings
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of

_CANDIDATES, _WORK = 12, 2**32
"""Each circuit is the best of so many, if that takes no more multiplications than this."""

MOST_OUTCOMES, _MOST_FREEDOM = 256, 6
"""The likeliest outcomes that count, and the wires in superposition that keep them so few."""

_CONTRAST, _SPREAD = 0.6, 0.1
"""The design is for a device that keeps this share of the signal, with angles so far off."""


def designed(
    op: WalkTemplate,
    ideal: Ideal,
    models: Sequence[Model],
    reference: Array,
    count: int,
    shots: int,
    rng: np.random.Generator,
) -> tuple[Settings, list[Expectation]]:
    """Return the circuits that leave the least error in the models (an A-optimal design)."""
    graph, size = op.graph, op.graph.num_wires
    work = ideal.slope_work + len(reference) ** 2 * (min(2**size, MOST_OUTCOMES) + count)
    pool = int(np.clip(_WORK / work, count, _CANDIDATES * count))
    most = size if 2**size <= MOST_OUTCOMES else _MOST_FREEDOM
    freedoms = rng.integers(1, most + 1, pool) if pool > 2 * count else np.full(pool, most)
    starts = getattr(ansatz_of(op), "starts", None)
    settings = Settings.random(graph, freedoms, rng, starts and on_wires(graph, starts.columns()))
    expected = _expectations(ideal, reference, settings)
    if pool == count:
        return settings, expected

    metric = error_metric(models, reference)
    informations = shots * np.array([_information(own) for own in expected])
    known, chosen = np.eye(len(reference)) / (_SPREAD * angle_unit(models)) ** 2, list[int]()
    for _ in range(count):
        covariance = np.linalg.inv(known)
        gains = np.tensordot(informations, covariance @ metric @ covariance)
        # Information about what is hardly known pays less than in proportion.
        gains /= 1 + np.tensordot(informations, covariance)
        gains[chosen] = -np.inf
        chosen.append(int(gains.argmax()))
        known += informations[chosen[-1]]
    return settings[np.array(chosen)], [expected[place] for place in chosen]


def error_metric(models: Sequence[Model], angles: Array) -> Array:
    """Return the quadratic form that gives the squared error of small changes of the angles."""
    metric = np.zeros((len(angles),) * 2)
    for model in models:
        metric[np.ix_(model.indices, model.indices)] += Linearization(model, angles).curvature
    return metric


def with_slopes(
    expected: Sequence[Expectation],
    ideal: Ideal,
    angles: Array,
    settings: Settings,
    amplitudes: Array,
) -> list[Expectation]:
    """Return them with the slopes at these angles, of outcomes that have these amplitudes."""
    outcomes = np.array([own.outcomes for own in expected]).T
    slopes = np.zeros((len(angles), *outcomes.shape))
    for index, moved in ideal.slopes(angles, settings.states()):
        change = 2 * (amplitudes.conj() * settings.measured(moved)).real
        slopes[index] = np.take_along_axis(change, outcomes, axis=0)
    return [own._replace(slopes=slopes[..., k]) for k, own in enumerate(expected)]


def _expectations(ideal: Ideal, angles: Array, settings: Settings) -> list[Expectation]:
    amplitudes, expected = settings.measured(ideal.images(angles, settings.states())), []
    for chances in np.abs(amplitudes.T) ** 2:
        mixture = np.array([chances, np.full(len(chances), 1 / len(chances))])
        outcomes = np.argsort(-chances, kind="stable")[:MOST_OUTCOMES]
        expected.append(Expectation(mixture, np.array([1.0, 0.0]), outcomes, np.zeros(0)))
    return with_slopes(expected, ideal, angles, settings, amplitudes)


def _information(expected: Expectation) -> Array:
    """Return the Fisher information of one shot."""
    chances = np.array([_CONTRAST, 1 - _CONTRAST]) @ expected.mixture[:, expected.outcomes]
    scores = _CONTRAST * expected.slopes / np.sqrt(chances + 1 / MOST_OUTCOMES)
    return np.asarray(scores @ scores.T)
