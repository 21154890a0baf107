"""The best angles so far."""

from dataclasses import dataclass, field

from pl_nand.arguments import Array


@dataclass
class Trail:
    """What an optimiser has reached. It outlives an interruption of the optimiser."""

    angles: Array
    values: list[float] = field(default_factory=list)
    converged: bool = False

    def record(self, angles: Array, value: float) -> None:
        self.angles = angles
        self.values.append(value)

    def offer(self, angles: Array, value: float) -> bool:
        """Record the angles if they beat the last ones, and say whether they did."""
        better = not self.values or value < self.values[-1]
        if better:
            self.record(angles, value)
        return better
