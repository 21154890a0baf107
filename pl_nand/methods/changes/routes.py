"""The routes for a known kind of graph, the base, with marked nodes, changed edges or a ramp.

A walker far from the changes never feels them. So the changed walk is the base's walk and then a
unitary that acts near the changes alone, and there on only a few states.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np
from scipy.linalg import expm, schur

from pl_nand import effort
from pl_nand.arguments import Array
from pl_nand.errors.measure import error_of
from pl_nand.graphs.views import placed
from pl_nand.methods.changes.alternation import AlternatingWalk
from pl_nand.methods.changes.correction import Echo
from pl_nand.methods.changes.local import surroundings
from pl_nand.methods.changes.parts import has_few_changes
from pl_nand.methods.changes.schedules import Schedule, ScheduleRequest, Schedules, change_prices
from pl_nand.methods.changes.subcube import Subcube
from pl_nand.methods.factors.routes import exact_by_factors, joined_angles, least_recipe
from pl_nand.methods.fitted.pattern import angles_of
from pl_nand.methods.fitted.shortest import can_fit, enough_czs, fit_work, quick_fit
from pl_nand.methods.fitted.spectral_evolution import diagonalizing
from pl_nand.networks.description import Description
from pl_nand.search import tuning
from pl_nand.search.formulas import formula_routes
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import GaveUp, Route, Search, cheapest
from pl_nand.search.times import NODES, at_time, is_linear
from pl_nand.solvable.graph import Solvable
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles


def change_routes(description: Description, search: Search) -> list[Route]:
    return [Corrected(description, search), Alternate(description, search)]


@dataclass(frozen=True)
class Alternate(Route):
    """Find a schedule with the base exact, and then compile the base for each of its times."""

    description: Description
    search: Search

    matchings_up_to = tuning.MATCHINGS_TOO
    name = "the base alternating with its changes"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        exact = self._exact_base(request)
        with effort.share(1 if exact else tuning.SCHEDULE_SHARE):
            schedule = self._schedule(request, exact and request.price(exact), ceiling)
        if schedule is None:
            return None
        times = schedule.times[np.equal(schedule.order, 0)].tolist()
        used = tuning.SPLIT_ERROR * request.error
        if request.times is Times.ONE and not exact:
            used = error_of(ansatz_of(schedule), flat_angles(schedule), request.time, used).value
        error = (request.error - used) / len(times) / schedule.repeats
        share = replace(request, error=error, coupling=None, may_leak=False, starts=None)
        base, bases, spent = self.description.base, dict[float, WalkTemplate](), 0
        for time in sorted(set(times), key=abs, reverse=True):
            found = exact and exact_by_factors(base, time, request.num_work)
            with effort.share(1 / (len(set(times)) - len(bases))):
                bases[time] = found or self.search(base, replace(share, time=time))
            spent += schedule.repeats * times.count(time) * request.price(bases[time])
            if spent >= tuning.SHARED_LADDERS * ceiling:
                return None
        return _template(schedule, bases, request.time)

    def _schedule(self, request: Request, base: int | None, ceiling: float) -> Schedule | None:
        """``base`` is the price of the base's exact circuit, if that is used."""
        description = self.description
        dropped = 0 if has_few_changes(description) else tuning.DROPPED_ERROR * request.error
        tolerance = dropped / abs(request.time)
        prices = (base or 0, *change_prices(description, tolerance, request))
        # A Strang step has its first part once more than its last, so the cheaper stands first.
        parts = (*range(1, len(prices)), 0)
        if base is not None and base < max(prices[1:]):
            parts = parts[::-1]
        family = Schedules(description.graph, description, tolerance, parts, base is None)
        error = request.error * (tuning.SPLIT_ERROR if base is None else 1)
        own = ScheduleRequest(
            request.time, error, 0, times=request.times, cost=request.cost, prices=prices
        )
        best = cheapest(formula_routes(family), own, ceiling)
        if best.op is None and math.isinf(ceiling):
            raise GaveUp(best.reasons[0] if best.reasons else "the search was interrupted")
        return cast(Schedule | None, best.op)

    def _exact_base(self, request: Request) -> WalkTemplate | None:
        """Return the base's exact template, if it is so cheap that no other is worth a search."""
        base = self.description.base
        for factor in self.description.factors:
            if factor.num_wires > tuning.QUICK_BASE_WIRES and not isinstance(factor, Solvable):
                return None
        exact_at = partial(exact_by_factors, base, num_work=request.num_work)
        exact = exact_at(request.time)
        if not exact or (request.times is not Times.ONE and not is_linear(exact_at, request.time)):
            return None
        cnots = replace(request, cost="cnots").price(exact)
        return exact if cnots <= tuning.CHEAP_PER_WIRE * base.num_wires else None


class Corrected(Alternate):
    """One walk of the base, and then its correction for a few changes."""

    share = tuning.CORRECTION_SHARE
    name = "the base and a correction near its changes"

    def least_work(self, request: Request) -> float:
        return tuning.CORRECTION_WORK

    def _schedule(self, request: Request, base: int | None, ceiling: float) -> Schedule | None:
        if request.times is not Times.ONE or not has_few_changes(self.description):
            raise GaveUp("a correction serves a few changes at one time")
        return corrected_schedule(self.description, request, ceiling)


def _template(schedule: Schedule, bases: dict[float, WalkTemplate], time: float) -> AlternatingWalk:
    nodes = NODES if any(op.batch_size for op in bases.values()) else 1.0
    params, used = [], []
    for number, step in zip(schedule.order, schedule.times.tolist(), strict=True):
        if number:
            params.append(step * nodes)
        else:
            used.append(step)
            params += at_time(bases[step], nodes, 1).data if np.ndim(nodes) else bases[step].data
    recipes = {step: least_recipe(recipe_of(op)) for step, op in bases.items()}
    size, needed = schedule.graph.num_wires, max(recipe.num_work for recipe in recipes.values())
    return AlternatingWalk(
        joined_angles(params, np.shape(nodes)),
        schedule.graph,
        range(size),
        schedule.order,
        [recipes[step] for step in used],
        [step * schedule.repeats / time for step in used],
        tolerance=schedule.tolerance,
        echo=schedule.echo,
        repeats=schedule.repeats,
        work_wires=range(size, size + needed),
    )


_EXACT = 1e-11
"""The error of the fitted basis, which is all that can leak to states that are no nodes."""


class _Modes(NamedTuple):
    """A correction before its fit: eigenphases, and their vectors on all states of a subcube."""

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
    """Return the fewest modes on the smallest subcube that give it within ``goal``."""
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
