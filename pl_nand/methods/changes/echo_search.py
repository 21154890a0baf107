"""Finding the echo that turns a base's walk into that of the changed graph.

A walker far from the changes never feels them. So the changed walk is the base's walk and then a
unitary that acts near the changes alone, and there on only a few states.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm, schur

from pl_nand import effort
from pl_nand.arguments import Array
from pl_nand.errors.measure import error_of
from pl_nand.graphs.views import placed
from pl_nand.methods.changes.echo import Echo, Subcube
from pl_nand.methods.changes.local import surroundings
from pl_nand.methods.changes.schedules import Schedule
from pl_nand.methods.fitted.eigenbasis import diagonalizing
from pl_nand.methods.fitted.pattern import angles_of
from pl_nand.methods.fitted.shortest import can_fit, enough_czs, fit_work, quick_fit
from pl_nand.networks.description import Description
from pl_nand.search import tuning
from pl_nand.search.request import Request
from pl_nand.search.routes import GaveUp
from pl_nand.templates.walk_template import ansatz_of

_EXACT = 1e-11
"""The error of the fitted basis, which is all that can leak to states that are no nodes."""


class _Modes(NamedTuple):
    """An echo before its fit: eigenphases, and their vectors on all states of a subcube."""

    places: list[int]
    phases: Array
    vectors: Array


def corrected_schedule(
    description: Description, request: Request, ceiling: float
) -> Schedule | None:
    """Return about the fewest repeats whose correction is small enough to be fitted."""
    near = surroundings(description.base, description.touched, tuning.CORRECTION_NODES)
    if near is None:
        raise GaveUp("a correction is found only on a line, a loop or a graph of dense size")
    span = description.base.norm_bound() * abs(request.time)
    # One repeat serves a small graph at any time. On a large one, its light cone must be short.
    for repeats in sorted({1, *(math.ceil(span / own) for own in tuning.CORRECTION_SPANS)}):
        once, goal = request.time / repeats, tuning.CORRECTION_ERROR * request.error / repeats
        if (modes := _few_modes(description, *near, once, goal)) is None:
            continue
        fit, energies = diagonalizing(modes.phases / once, modes.vectors)
        if energies[-1] or not can_fit(*fit.shape):
            continue
        least = 2 * repeats * enough_czs(fit) * request.least_per_cnot(fit.num_wires, 4)
        if least >= ceiling or fit_work(*fit.shape) > effort.left():
            effort.spend(0 if least >= ceiling else effort.left())
            return None
        if (found := quick_fit(fit, min(_EXACT, goal / 10))) is None:
            break
        basis, own = found.inverse(), tuple(energies[: fit.shape[1]])
        echo = Echo(tuple(modes.places), own, basis.pairs, tuple(angles_of(basis)))
        schedule = Schedule(np.array([once, once]), description, [0, 1], 0.0, echo, repeats)
        goal = tuning.SPLIT_ERROR * request.error
        if error_of(ansatz_of(schedule), schedule.times, request.time, goal).value <= goal:
            return schedule
    raise GaveUp("the correction acts on too many states to be fitted")


def _few_modes(
    description: Description, places: list[int], base: Array, time: float, goal: float
) -> _Modes | None:
    """Return the fewest modes on the smallest subcube that give the echo within ``goal``."""
    touched = description.touched
    seeds = np.eye(len(places))[:, [places.index(place) for place in touched]]
    changed = base + placed(description.entries, touched, seeds).toarray()
    wanted = expm(1j * time * changed) @ expm(-1j * time * base)
    triangle, vectors = schur(wanted, output="complex")
    generator = vectors * np.angle(np.diag(triangle)) @ vectors.conj().T

    states = [description.graph.basis_state(place) for place in places]
    strongest_first = [states[k] for k in np.argsort(-np.linalg.norm(generator, axis=1))]
    for size in range(2, tuning.CORRECTION_WIRES + 1):
        cube = Subcube.around(strongest_first, size)
        inside = [k for k, state in enumerate(states) if state in cube]
        phases, own = np.linalg.eigh(generator[np.ix_(inside, inside)])
        largest_first = np.argsort(-np.abs(phases))
        for count in range(1, min(len(inside), 2**size // 2 - 1) + 1):
            kept = largest_first[:count]
            modes = np.zeros((len(places), count), dtype=complex)
            modes[inside] = own[:, kept]
            effort.spend(len(places) ** 3 / 10)
            turned = modes * np.expm1(1j * phases[kept]) @ modes.conj().T
            if np.linalg.norm(np.eye(len(places)) + turned - wanted, 2) <= goal:
                on_cube = np.zeros((2 ** len(cube.pivots),) * 2, dtype=complex)
                on_cube[[cube.number(states[k]) for k in inside], :count] = own[:, kept]
                values = np.pad(phases[kept], (0, len(on_cube) - count))
                return _Modes([places[k] for k in inside], values, on_cube)
            if np.abs(phases[kept[-1]]) < goal / 4:
                break
    return None
