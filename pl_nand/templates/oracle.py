"""A user's oracle, and the wires that it touches beside those that it is given."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import pennylane as qp

Oracle: TypeAlias = Callable[..., object]
"""A function of ``wires`` that flips the first where the others spell a marked address."""


@dataclass(frozen=True)
class OwnOracle:
    """A user's oracle, which need not be hashable, as an entry of a recipe.

    Attributes:
        moves: The function names its further wires itself, so ``map_wires`` cannot reach them.
            Each pair is such a name, and the wire for which it now stands.
    """

    function: Oracle
    moves: tuple[tuple[Hashable, Hashable], ...] = ()

    @classmethod
    def of(cls, oracle: Oracle) -> "OwnOracle":
        return oracle if isinstance(oracle, OwnOracle) else cls(oracle)

    def __hash__(self) -> int:
        # A bound method is a new object each time that it is looked up.
        return id(getattr(self.function, "__self__", self.function))

    def __call__(self, wires: Sequence[Hashable]) -> object:
        if not self.moves:
            return self.function(wires)
        # A wire that we pass may now have a label by which the function means another.
        wire_map = dict(self.moves)
        labels = [object() if wire in wire_map else wire for wire in wires]
        wire_map.update(zip(labels, wires, strict=True))
        with qp.queuing.AnnotatedQueue() as recorded:
            answer = self.function(labels)
        for gate in recorded.queue:
            with qp.QueuingManager.stop_recording():
                mapped = gate.map_wires(wire_map)
            qp.apply(mapped)
        return answer

    def map_wires(self, wire_map: Mapping[Hashable, Hashable]) -> "OwnOracle":
        """Return the oracle on other wires. The map has a key for each of its further wires."""
        names = {wire: name for name, wire in self.moves}
        pairs = ((names.get(old, old), new) for old, new in wire_map.items())
        return OwnOracle(self.function, tuple((name, new) for name, new in pairs if name != new))


def warn_of_undeclared(name: str, touched: Iterable[Hashable], wires: Sequence[Hashable]) -> None:
    """Warn if the oracle of the template ``name`` has touched wires that PennyLane cannot see."""
    labels = [wire for wire in touched if not isinstance(wire, qp.allocation.DynamicWire)]
    if any(map(qp.math.is_abstract, [*labels, *wires])):
        return
    if undeclared := [wire for wire in labels if wire not in wires]:
        warnings.warn(
            f"the oracle of {name} touches the wires {undeclared}, which are not among the "
            "template's wires, so a transform may move gates across it and give a wrong result; "
            "add them to oracle_wires=",
            stacklevel=3,
        )
