"""What `evolve` was asked for, and a way to meet it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TypeAlias

from pl_nand.gates.circuit import qubits_of
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate

Pairs: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs of places among a template's wires."""


@dataclass(frozen=True)
class Request:
    """All that decides which circuit is the best.

    Attributes:
        coupling: The pairs that may share a CNOT. The default is all.
        may_leak: Whether the walker may stray onto states that are no nodes, within the error.
    """

    time: float
    error: float
    num_work: int
    coupling: Pairs | None = None
    may_leak: bool = True

    def per_repeat(self, repeats: int) -> "Request":
        return replace(self, time=self.time / repeats, error=self.error / repeats)

    def cnots(self, op: WalkTemplate) -> int:
        """Return what a template costs in the use that was asked for."""
        return replace(recipe_of(op), num_work=self.num_work).program.cnots

    def allows(self, op: WalkTemplate) -> bool:
        """Whether a template's CNOTs keep to the coupling."""
        if self.coupling is None:
            return True
        top = op.graph.num_wires - 1
        allowed = {frozenset((top - left, top - right)) for left, right in self.coupling}
        sections = recipe_of(op).program.sections
        spans = {frozenset(qubits_of(gate)) for section in sections for gate in section.gates}
        return {span for span in spans if len(span) > 1} <= allowed


class Route(ABC):
    """One way to meet a request. ``str`` gives its name in the log."""

    @abstractmethod
    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        """Return a template on the wires ``0, 1, ...``, or give up at ``ceiling`` CNOTs."""
