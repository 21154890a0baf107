"""What `evolve` was asked for."""

import itertools
import math
from dataclasses import dataclass, replace
from enum import Enum
from typing import TypeAlias

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.model import Model, restricted, spectral_error
from pl_nand.errors.measure import error_up_to
from pl_nand.gates.circuit import qubits_of
from pl_nand.gates.cost import COSTS
from pl_nand.graphs.starts import Starts
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.times import at_time
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate, flat_angles

Pairs: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs of places among a template's wires."""

# The times of the last check: in units of the norm, or as shares of the last time for angles that
# are in proportion to the time, and for those that are not.
_LONG_AND_SHORT = (0.7, -1234.5)
_STRAIGHT, _CURVED = (1.0, -0.37), (-1.0, 0.91, -0.73, 0.52, -0.27)


class Times(Enum):
    """The times at which a circuit must be right. `search.times` says how its angles follow."""

    ONE = "at time {:g}"
    UP_TO = "at all times up to {:g}"
    ALL = "at any time"


@dataclass(frozen=True)
class Request:
    """All that decides which circuit is the best.

    Attributes:
        time: The time for which a route gives its angles.
        coupling: The pairs that may share a CNOT. The default is all.
        may_leak: Whether the walker may stray onto states that are no nodes, within the error.
        times: Whether the error must also hold at other times.
        controlled: Whether the cost is counted under one control.
        starts: The states on which the error counts. The default is all.
        cost: One of `COSTS`.
        effort: One of `EFFORTS`.
        is_routed: Whether a router will follow. Fits then keep to a row, which it need not touch.
    """

    time: float
    error: float
    num_work: int
    coupling: Pairs | None = None
    may_leak: bool = True
    times: Times = Times.ONE
    controlled: bool = False
    starts: Starts | None = None
    cost: str = "cnots"
    effort: str = "normal"
    is_routed: bool = False

    def __str__(self) -> str:
        uses = [self.times.value.format(self.time)]
        if self.controlled:
            uses.append("under a control")
        if self.starts:
            uses.append(f"from {self.starts!r}")
        return " ".join(uses)

    @property
    def is_plain(self) -> bool:
        """Whether the circuit serves one time, and no control."""
        return self.times is Times.ONE and not self.controlled

    def per_repeat(self, repeats: int) -> "Request":
        # Only the first repeat meets the starts.
        starts = self.starts if repeats == 1 else None
        return replace(self, time=self.time / repeats, error=self.error / repeats, starts=starts)

    def price(self, op: WalkTemplate) -> int:
        """Return what a template costs in the use that was asked for."""
        recipe = replace(recipe_of(op), num_work=self.num_work, cost=self.cost)
        program = recipe.controlled(int(self.controlled)).program
        effort.spend(tuning.WORK_PER_QUBIT[self.cost] * program.size)
        if self.is_routed and not _keeps_to(op, row_of(op.graph.num_wires)):
            return math.ceil(tuning.ROUTING_FACTOR * program.price)
        return program.price

    def least_per_cnot(self, num_wires: int, rotations: float) -> float:
        """Return a lower bound on the price of each CNOT, with so many rotations to one."""
        return COSTS[self.cost].least_per_cnot(num_wires, rotations)

    def models(self, family: Family, member: WalkTemplate, time: float) -> list[Model]:
        """Return a family's small matrices, with only the columns on which the error counts."""
        models = family.models(member, time)
        return [restricted(model, self.starts) for model in models] if self.starts else models

    def error_of(self, family: Family, member: WalkTemplate) -> float:
        """Return the error that counts, or any above the request's, for a member of a family."""

        def error_at(op: WalkTemplate, time: float) -> float:
            models = self.models(family, op, time) if self.starts else []
            if any(model.inputs is not None for model in models):
                return spectral_error(models, flat_angles(op))
            return family.error(op, time, self.error)

        if self.times is Times.ONE:
            return error_at(member, self.time)
        return error_up_to(
            lambda share: error_at(at_time(member, share, 1), share * self.time),
            family.norm * self.time,
            self.error,
            is_even=not (family.graph.is_complex or self.starts),
        )

    def trials(self, op: WalkTemplate) -> list[tuple[WalkTemplate, float]]:
        """Return a route's template as it would be used at a few times, each with that time."""
        if self.times is Times.ONE:
            return [(op, self.time)]
        if self.times is Times.ALL:
            times = np.array(_LONG_AND_SHORT) / (op.graph.norm_bound() or 1)
        else:
            times = self.time * np.array(_CURVED if op.batch_size else _STRAIGHT)
        return [(at_time(op, time, self.time), time) for time in times.tolist()]

    def allows(self, op: WalkTemplate) -> bool:
        """Whether a template's CNOTs keep to the coupling."""
        return self.coupling is None or _keeps_to(op, self.coupling)


def row_of(num_wires: int) -> Pairs:
    return tuple(itertools.pairwise(range(num_wires)))


def _keeps_to(op: WalkTemplate, coupling: Pairs) -> bool:
    top = op.graph.num_wires - 1
    allowed = {frozenset((top - left, top - right)) for left, right in coupling}
    sections = recipe_of(op).program.sections
    spans = (frozenset(qubits_of(gate)) for section in sections for gate in section.gates)
    return all(len(span) == 1 or span in allowed for span in spans)
