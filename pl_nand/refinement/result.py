"""The result of a refinement, and its file."""

from dataclasses import dataclass
from typing import Any

from pl_nand.arguments import Array, integer, real, real_array
from pl_nand.files import PathLike, load_document, save_document
from pl_nand.templates.saving import from_fields, to_fields
from pl_nand.templates.template import Template


@dataclass(frozen=True, repr=False)
class Refinement:
    """What `refine` found.

    Attributes:
        op: The template with the new angles. Use it in a QNode with ``qp.apply``.
        time: The time that it evolves for.
        history: The ideal circuit's error, computed, from the first angles to those of ``op``.
        converged: Whether the search ended at a minimum, and not at a limit or a failure.
        message: Why it ended.
        costs: The costs that the device measured along the way. Empty without a device. Each is a
            mean infidelity with the exact walk: between distributions for the method
            ``"distributions"``, and between states for ``"gradient"``.
        circuits: The circuits sent to the device.
        shots: The shots of all those circuits together.
    """

    op: Template
    time: float
    history: tuple[float, ...]
    converged: bool
    message: str
    costs: tuple[float, ...] = ()
    circuits: int = 0
    shots: int = 0

    @property
    def params(self) -> tuple[Array, ...]:
        """The new angles, in the order in which the template takes them."""
        return tuple(self.op.data)

    @property
    def error_before(self) -> float:
        """The `operator_error` of the template that was given."""
        return self.history[0]

    @property
    def error_after(self) -> float:
        """The `operator_error` of ``op``."""
        return self.history[-1]

    @property
    def cost_before(self) -> float | None:
        """The cost that the device measured for the template that was given."""
        return self.costs[0] if self.costs else None

    @property
    def cost_after(self) -> float | None:
        """The cost that the device measured for ``op``."""
        return self.costs[-1] if self.costs else None

    def __repr__(self) -> str:
        parts = [self.op.name, f"error {self.error_before:.2e} -> {self.error_after:.2e}"]
        if self.costs:
            parts.append(f"cost {self.costs[0]:.2e} -> {self.costs[-1]:.2e}")
            parts.append(f"{self.circuits} circuits")
        return f"<Refinement: {', '.join(parts)}, {self.message}>"

    def save(self, path: PathLike) -> None:
        """Write the result as JSON, replacing any old file in one step.

        Args:
            path: The file to write.
        """
        save_document(path, "Refinement", {**vars(self), "op": to_fields(self.op)})

    @classmethod
    def load(cls, path: PathLike) -> "Refinement":
        """Read what `save` wrote. No code in the file is run.

        Args:
            path: The JSON file.
        """
        return load_document(path, "Refinement", cls._from_fields)

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> "Refinement":
        history, costs = (real_array(name, fields[name]) for name in ("history", "costs"))
        if history.ndim != 1 or len(history) < 2 or costs.ndim != 1:
            raise ValueError("history must be a list of two or more numbers, and costs a list")
        if not isinstance(fields["converged"], bool):
            raise TypeError(f"converged must be true or false, got {fields['converged']!r:.40}")
        return cls(
            op=from_fields(fields["op"], fields["version"]),
            time=real("time", fields["time"]),
            history=tuple(history.tolist()),
            converged=fields["converged"],
            message=str(fields["message"]),
            costs=tuple(costs.tolist()),
            circuits=integer("circuits", fields["circuits"], 0),
            shots=integer("shots", fields["shots"], 0),
        )
