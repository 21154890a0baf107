"""The walks of a base, for short times, in turn with those of its changes."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.lanczos import ALLOWANCE, sparse_error
from pl_nand.ansatz.model import Model, StepModel, spectral_error
from pl_nand.ansatz.part import Frame, Step, in_turn
from pl_nand.ansatz.space import Space
from pl_nand.arguments import Array, Tensor, integer, real, real_array
from pl_nand.gates.circuit import Circuit, Section, joined, parameter, shifted
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.methods.changes.echo import Echo
from pl_nand.methods.changes.local import Numbered, local_space, spans_the_walk
from pl_nand.methods.changes.parts import Change, changes_of, has_few_changes
from pl_nand.methods.factors.factor_walk import best_circuits
from pl_nand.methods.models import InTurn, OffsetModel
from pl_nand.networks.description import describe
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit, check_work_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of

_TRAINED_WHOLE_UP_TO, _EXACT_UP_TO_NODES = 64, 256


class AlternatingWalk(WalkTemplate):
    """What `evolve` returns for a known kind of graph with marked nodes, changed edges or a ramp.

    Args:
        angles: For each step in turn, the angles of the base's template, or one for a change.
        graph: A graph without a constant potential.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        order: For each step, 0 for the base, or a change's number: the diagonal comes first, then
            each matching of the changed edges.
        bases: The template of each of the base's steps.
        shares: The share of one repeat's time for which each of those walks.
        tolerance: By how much the diagonal may be off, to save CNOTs.
        echo: If given, it is the only change, and does what all of them do in one repeat.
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
        self.graph, tolerance = checked_graph(graph), real("tolerance", tolerance)
        check_wires_fit(graph, wires, work_wires)
        last = len(_changes(graph, tolerance, echo))
        order = tuple(integer("each of order", number, 0, last) for number in order)
        is_base = [recipe.blank.graph == describe(graph).base for recipe in bases]
        if not 0 < order.count(0) == len(bases) == len(shares) == sum(is_base):
            raise ValueError("each 0 in order needs a template for the graph's base, and a share")
        check_work_wires(graph, wires, work_wires, max(recipe.num_work for recipe in bases))
        count = sum(recipe.num_angles for recipe in bases) + len(order) - len(bases)
        super().__init__(
            angle_array("angles", angles, (count,)),
            wires=wires,
            work_wires=work_wires,
            graph=graph,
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
        turns, start = [], 0
        for number in settings["order"]:
            recipe, share = (None, 0.0) if number else next(bases)
            span = slice(start, start := start + (recipe.num_angles if recipe else 1))
            turns.append(_Turn(number, span, recipe and ansatz_of(recipe.blank), share))
        others = (settings[name] for name in ("tolerance", "echo", "repeats"))
        return Alternation(self.graph, tuple(turns), *others)


@dataclass(frozen=True)
class _Turn:
    """One step: a change by its number, or else the base's ansatz for a share of the time."""

    number: int
    span: slice
    base: Ansatz | None
    share: float


@dataclass(frozen=True)
class Alternation(Ansatz):
    """On a large graph, its error is that of the base's circuits plus that of the splitting."""

    turns: tuple[_Turn, ...]
    tolerance: float
    echo: Echo | None
    repeats: int

    @property
    def changes(self) -> list[Change]:
        return _changes(self.graph, self.tolerance, self.echo)

    def circuits(self) -> Iterator[Circuit]:
        bases = [turn.base for turn in self.turns if turn.base]
        for chosen in best_circuits(bases, self.graph.num_wires):
            circuits, sections = iter(chosen), list[Section]()
            for turn in self.turns:
                if turn.base is None:
                    change, angle = self.changes[turn.number - 1], parameter(turn.span.start)
                    sections.append(Section(change.gates(Frame(self.graph), angle)))
                else:
                    own = next(circuits).opened()
                    sections += (s._replace(gates=shifted(s.gates, turn.span.start)) for s in own)
            if self.repeats > 1:
                once = itertools.chain(*(list(s.gates) * s.repeats for s in sections))
                sections = [Section(list(once), self.repeats)]
            yield Circuit(joined(sections), (), max(circuit.num_ancillas for circuit in chosen))

    def models(self, time: float) -> list[Model]:
        if self.graph.count_nodes() <= _TRAINED_WHOLE_UP_TO:
            return self.joint_models(time)
        once, models = time / self.repeats, list[Model]()
        for turn in self.turns:
            if turn.base:
                own = turn.base.stand_in(turn.share * once).models(turn.share * once)
                models += (OffsetModel(model, turn.span) for model in own)
        return [*models, self._split_model(time)]

    def joint_models(self, time: float) -> list[Model]:
        return [self.node_model(time)]

    def node_model(self, time: float) -> Model:
        changes, models = self.changes, []
        for turn in self.turns:
            if turn.base:
                model = turn.base.node_model(0.0)
            else:
                model = StepModel(in_turn([changes[turn.number - 1]]), 1, Space(self.graph), 0.0)
            models.append(OffsetModel(model, turn.span))
        return InTurn(models, self.repeats, Space(self.graph), time)

    def error(self, angles: Array, time: float) -> float:
        if self.graph.count_nodes() <= _EXACT_UP_TO_NODES:
            return spectral_error(self.joint_models(time), angles)
        once = time / self.repeats
        walks = {(t.base, angles[t.span].tobytes(), t.share): t for t in self.turns if t.base}
        errors = {
            key: key[0].error_bound(angles[t.span], t.share * once) for key, t in walks.items()
        }
        bases = sum(errors[t.base, angles[t.span].tobytes(), t.share] for t in self.turns if t.base)
        order = [turn.number for turn in self.turns]
        steps = np.array([t.share * once if t.base else angles[t.span.start] for t in self.turns])
        split = split_error(self.graph, self.tolerance, self.echo, order, steps, self.repeats, time)
        return float(min(2, self.repeats * bases + split))

    def _split_model(self, time: float) -> Model:
        """Return the splitting with an exact base, whose times stay as they are."""
        description, once = describe(self.graph), time / self.repeats
        duration = abs(once) * sum(abs(turn.share) for turn in self.turns)
        repeats = (
            self.repeats
            if spans_the_walk(description, self.changes, duration * self.repeats)
            else 1
        )
        space = local_space(description, self.changes, duration * repeats)
        steps = [
            Step(Numbered(0), -1, turn.share * once)
            if turn.base
            else Step(Numbered(turn.number), turn.span.start)
            for turn in self.turns
        ]
        return _WithOne(StepModel(steps, repeats, space, once * repeats, frozen=[-1]))


class _WithOne(OffsetModel):
    """A model whose steps with the index -1 are fixed, because a last angle of 1 is added."""

    def __init__(self, model: Model):
        super().__init__(model, slice(0, None))

    def _own(self, angles: Array) -> Array:
        return np.append(angles, 1.0)


def split_error(
    graph: Graph,
    tolerance: float,
    echo: Echo | None,
    order: Sequence[int],
    steps: Array,
    repeats: int,
    time: float,
) -> float:
    """Return the error that remains if the base's walks are exact. ``steps`` are all the times."""
    description, changes = describe(graph), _changes(graph, tolerance, echo)
    if not has_few_changes(description):
        matrices = [description.base.adjacency(), *(change.matrix(graph) for change in changes)]
        exponents = [(matrices[number], step) for number, step in zip(order, steps, strict=True)]
        return repeats * ALLOWANCE * sparse_error(exponents, graph.adjacency(), time / repeats)
    duration = max(abs(time) / repeats, np.abs(steps[np.equal(order, 0)]).sum())
    together = repeats if spans_the_walk(description, changes, duration * repeats) else 1
    space = local_space(description, changes, duration * together)
    model = StepModel(
        in_turn(list(map(Numbered, order))), together, space, time * together / repeats
    )
    return repeats // together * spectral_error([model], steps)


@lru_cache(maxsize=8)
def _changes(graph: Graph, tolerance: float, echo: Echo | None) -> list[Change]:
    return [echo.change(graph)] if echo else changes_of(graph, tolerance)
