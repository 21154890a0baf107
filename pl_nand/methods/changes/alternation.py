"""The walks of a base, for short times, alternating with those of its changes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pl_nand import limits
from pl_nand.ansatz.ansatz import Ansatz, Summand
from pl_nand.ansatz.model import Model, StepModel
from pl_nand.ansatz.part import Frame, Space, Step, one_step_each
from pl_nand.arguments import Array, Tensor, integer, real, real_array
from pl_nand.gates.circuit import Circuit, Section, joined, parameter, shifted
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.graphs.graph import Graph
from pl_nand.methods.changes.correction import Echo
from pl_nand.methods.changes.local import IdealSplitting
from pl_nand.methods.changes.parts import Change, changes_of
from pl_nand.methods.factors.factor_walk import best_circuits
from pl_nand.methods.models import OffsetModel, SeriesModel
from pl_nand.networks.description import Description, descriptions
from pl_nand.templates.inputs import WiresLike, angle_array, check_work_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of

_TRAINED_WHOLE_UP_TO = 64
"""The nodes up to which `refine` trains all angles together, on the whole graph."""


class AlternatingWalk(WalkTemplate):
    """What `evolve` returns for a known kind of graph with marked nodes, changed edges or a ramp.

    Args:
        angles: For each step in order, the angles of the base's template, or one for a change.
        graph: A graph without a constant potential.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        order: For each step, 0 for the base, or a change's number: the diagonal comes first, then
            each matching of the changed edges.
        bases: The template of each of the base's steps.
        shares: The share of one repeat's time for which each of those walks.
        tolerance: By how much the diagonal may be off, to save CNOTs.
        echo: An interaction-picture correction, which takes the place of all the changes.
        repeats: How often the steps are repeated.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> nand.evolve(nand.Hypercube(20).with_potential({0: 1}), 0.1).name
        'AlternatingWalk'
    """

    short_name = "Changed"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        graph: Graph,
        wires: WiresLike,
        order: Sequence[int],
        bases: Sequence[Recipe],
        shares: Sequence[float],
        *,
        tolerance: float = 0.0,
        echo: Echo | None = None,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        placed, tolerance = self._placed_on(graph, wires, work_wires), real("tolerance", tolerance)
        own = {recipe.blank.graph for recipe in bases}
        found = [description for description in descriptions(graph) if {description.base} == own]
        if not found or not list(order).count(0) == len(bases) == len(shares):
            raise ValueError("each 0 in order needs a template for the graph's base, and a share")
        self._description = found[0]
        last = len(changes_with(self._description, tolerance, echo))
        order = tuple(integer("each of order", number, 0, last) for number in order)
        check_work_wires(graph, wires, work_wires, max(recipe.num_work for recipe in bases))
        count = sum(recipe.num_angles for recipe in bases) + len(order) - len(bases)
        super().__init__(
            angle_array("angles", angles, (count,)),
            **placed,
            order=order,
            bases=tuple(bases),
            shares=tuple(real_array("shares", shares).tolist()),
            tolerance=tolerance,
            echo=echo,
            repeats=integer("repeats", repeats, 1),
        )

    def _ansatz(self) -> Ansatz:
        settings = self.hyperparameters
        bases = zip(settings["bases"], settings["shares"], strict=True)
        steps, start = [], 0
        for number in settings["order"]:
            recipe, share = (None, 0.0) if number else next(bases)
            stop = start + (recipe.num_angles if recipe else 1)
            steps.append(_Step(number, start, stop, recipe and ansatz_of(recipe.blank), share))
            start = stop
        changes = tuple(changes_with(self._description, settings["tolerance"], settings["echo"]))
        return Alternation(
            self.graph, self._description, changes, tuple(steps), settings["repeats"]
        )


@dataclass(frozen=True)
class _Step:
    """One step: a change by its number, or else the base's ansatz for a share of the time."""

    number: int
    start: int
    stop: int
    base: Ansatz | None
    share: float

    @property
    def span(self) -> slice:
        return slice(self.start, self.stop)


@dataclass(frozen=True)
class Alternation(Ansatz):
    """On a large graph, its error is that of the base's circuits plus that of the splitting."""

    description: Description
    changes: tuple[Change, ...]
    steps: tuple[_Step, ...]
    repeats: int

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        bases = [step.base for step in self.steps if step.base]
        for chosen in best_circuits(bases, self.graph.num_wires, cost):
            circuits, sections = iter(chosen), list[Section]()
            for step in self.steps:
                if step.base is None:
                    change, angle = self.changes[step.number - 1], parameter(step.start)
                    sections.append(Section(change.gates(Frame(self.graph), angle)))
                else:
                    own = next(circuits).opened()
                    sections += (s._replace(gates=shifted(s.gates, step.start)) for s in own)
            if self.repeats > 1:
                sections = [Section([g for own in sections for g in own.unrolled()], self.repeats)]
            widest = max(chosen, key=lambda circuit: circuit.num_ancillas)
            yield Circuit(joined(sections), (), widest.num_ancillas, widest.registers)

    def models(self, time: float) -> list[Model]:
        if self.graph.count_nodes() <= _TRAINED_WHOLE_UP_TO:
            return self.joint_models(time)
        once, models = time / self.repeats, list[Model]()
        for step in self.steps:
            if step.base:
                own = step.base.truncated(step.share * once).models(step.share * once)
                models += (OffsetModel(model, step.span) for model in own)
        return [*models, self._split_model(time)]

    def joint_models(self, time: float) -> list[Model]:
        return [self.node_model(time)]

    def node_model(self, time: float) -> Model:
        changes, models = self.changes, []
        for step in self.steps:
            if step.base:
                model = step.base.node_model(0.0)
            else:
                model = StepModel(
                    one_step_each([changes[step.number - 1]]), 1, Space(self.graph), 0.0
                )
            models.append(OffsetModel(model, step.span))
        return SeriesModel(models, self.repeats, Space(self.graph), time)

    def exact_models(self, time: float) -> list[Model]:
        return self.joint_models(time) if self.graph.count_nodes() <= limits.SMALL_NODES else []

    def summands(self, angles: Array, time: float) -> list[Summand]:
        once = time / self.repeats
        walks = Counter(
            (step.base, tuple(angles[step.span]), step.share) for step in self.steps if step.base
        )
        bases = [
            Summand(base, np.array(own), share * once, count * self.repeats)
            for (base, own, share), count in walks.items()
        ]
        times = np.array(
            [step.share * once if step.base else angles[step.start] for step in self.steps]
        )
        return [*bases, Summand(self._splitting(times), times, time)]

    def _splitting(self, times: Array) -> IdealSplitting:
        order = [step.number for step in self.steps]
        return IdealSplitting.of(self.description, self.changes, order, times, self.repeats)

    def _split_model(self, time: float) -> Model:
        """Return the splitting with an exact base, whose times stay as they are."""
        once = time / self.repeats
        splitting = self._splitting(once * np.array([step.share for step in self.steps]))
        if not splitting.is_spanned(time):
            splitting, time = replace(splitting, repeats=1), once
        steps = [
            Step(part, -1, own.share * once) if own.base else Step(part, own.start)
            for (part, *_), own in zip(splitting.steps, self.steps, strict=True)
        ]
        return _WithOne(StepModel(steps, splitting.repeats, splitting.space(time), time, [-1]))


class _WithOne(OffsetModel):
    """A model whose steps with the index -1 are fixed, because a last angle of 1 is added."""

    def __init__(self, model: Model):
        super().__init__(model, slice(0, None))

    def _own(self, angles: Array) -> Array:
        return np.append(angles, 1.0)


@lru_cache(maxsize=8)
def changes_with(description: Description, tolerance: float, echo: Echo | None) -> list[Change]:
    return [echo.change(description.graph)] if echo else changes_of(description, tolerance)
