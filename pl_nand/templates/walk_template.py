"""A template as a thin face on a walk."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from pl_nand.ansatz.ansatz import Walk
from pl_nand.ansatz.catalogue import Candidate, split
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit
from pl_nand.templates.inputs import WiresLike
from pl_nand.templates.template import Modified, Template, rebuilt, shapes_of
from pl_nand.templates.tensors import readable


class WalkTemplate(Template):
    """A template that states a `Walk`, in `_walk`. It has a graph, and so an error."""

    graph: Any

    def _walk(self) -> Walk:
        raise NotImplementedError

    @classmethod
    def _keywords(cls, candidate: Candidate) -> dict[str, Any]:
        """Return the constructor's keywords for a candidate: the inverse of `_walk`."""
        return {"graph": candidate.walk.graph, "repeats": candidate.walk.repeats}

    def _circuits(self) -> Iterable[Circuit]:
        return self._walk().circuits()


def template_of(candidate: Candidate, wires: WiresLike, work_wires: WiresLike = None) -> Any:
    """Make and queue the template that applies a candidate."""
    keywords = candidate.template._keywords(candidate)
    return candidate.template(*candidate.params, wires=wires, work_wires=work_wires, **keywords)


def candidate_of(op: Any) -> Candidate:
    """Return a template's walk and angles, as plain data."""
    if not isinstance(op, Template) or isinstance(op, Modified):
        hint = "; pass its .op" if hasattr(op, "op") else ""
        raise TypeError(
            f"op must be a pl_nand template, without adjoint or control, got {op!r:.60}{hint}"
        )
    if not isinstance(op, WalkTemplate):
        raise TypeError(f"{op.name} is not a walk on a graph, so it has no error to measure")
    if op.batch_size is not None:
        raise ValueError(f"op must have one set of angles, got a batch of {op.batch_size}")
    return Candidate(type(op), op._walk(), numpy_params(op))


def numpy_params(op: Template) -> tuple[Array, ...]:
    """Return a template's angles as NumPy arrays."""
    arrays = [array for param in op.data if (array := readable(param)) is not None]
    if len(arrays) < len(op.data):
        raise TypeError(f"the angles of {op.name} must be numbers here, got traced arrays")
    return tuple(np.asarray(array, dtype=float) for array in arrays)


def with_angles(op: Template, angles: Array) -> Template:
    return rebuilt(op, *split(angles, shapes_of(op)))
