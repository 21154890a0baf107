"""An error, together with how it is known."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

Kind: TypeAlias = Literal["exact", "bound", "estimate"]

ROUNDING = 1e-15
"""The error that rounding leaves for each unit of ``norm * time``."""

ALLOWANCE = 1.02
"""Estimates converge from below, so each is raised by this factor."""


@dataclass(frozen=True, order=True)
class Error:
    """The spectral norm of a circuit less the walk. Two unitaries differ by at most 2."""

    value: float
    kind: Kind = "exact"

    def __str__(self) -> str:
        return f"{self.value:.3e} ({self.kind})"

    @classmethod
    def estimated(cls, from_below: float) -> "Error":
        return cls(min(2.0, ALLOWANCE * from_below), "estimate")

    def __add__(self, other: "Error") -> "Error":
        """Return the error of two circuits in a row, by the triangle inequality."""
        is_one_term = min(self.value, other.value) <= 100 * ROUNDING
        kinds: list[Kind] = [self.kind, other.kind, "exact" if is_one_term else "bound"]
        return Error(min(2.0, self.value + other.value), max(kinds, key=get_args(Kind).index))

    def repeated(self, count: int) -> "Error":
        kind = "bound" if self.kind == "exact" and count > 1 else self.kind
        return Error(min(2.0, count * self.value), kind)


def rounding(span: float) -> float:
    """Return the error that doubles leave in a walk of the given ``norm * time``."""
    return ROUNDING * max(abs(span), 10)
