"""The templates that approximate a walk on a graph."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Array, Tensor, real
from pl_nand.errors.error import Error
from pl_nand.errors.measure import error_of
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.cost import Cost
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.limits import refusing_as
from pl_nand.templates.inputs import WiresLike, check_unbatched, check_wires_fit
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import Modified, Template, rebuilt, shapes_of
from pl_nand.templates.tensors import readable


class WalkTemplate(Template):
    """A template whose keywords state an `Ansatz`. It has a graph, and so an error."""

    graph: Graph

    def _placed_on(self, graph: Graph, wires: WiresLike, work_wires: WiresLike) -> dict[str, Any]:
        """Check a graph that is given as a keyword, and return the keywords that place it."""
        self.graph = checked_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        return {"graph": graph, "wires": wires, "work_wires": work_wires}

    def _ansatz(self) -> Ansatz:
        raise NotImplementedError

    def _naming(self, graph: Graph) -> dict[str, object]:
        """Return the keywords that name an equal graph, or a truncation of it."""
        return {"graph": graph} if "graph" in self.hyperparameters else {}

    def _circuits_for(self, cost: Cost) -> Iterable[Circuit]:
        return self._ansatz().circuits(cost)


W = TypeVar("W", bound=WalkTemplate)


def ansatz_of(op: Operator) -> Ansatz:
    """Return the ansatz of a template with one set of angles, and refuse any other operation."""
    if not isinstance(op, Template) or isinstance(op, Modified):
        hint = "; pass its .op" if hasattr(op, "op") else ""
        raise TypeError(
            f"op must be a pl_nand template, without adjoint or control, got {op!r:.60}{hint}"
        )
    if not isinstance(op, WalkTemplate):
        raise TypeError(
            f"{op.name} is not a walk on a graph for a time, so it has no error to measure"
        )
    check_unbatched(op)
    return op._ansatz()


def moved(op: W, graph: Graph, wires: WiresLike, work_wires: WiresLike = None) -> W:
    """Make and queue the same template on other wires, for an equal or a truncated graph."""
    keywords = {**op.hyperparameters, **op._naming(graph), "work_wires": work_wires}
    return type(op)(*op.data, wires=wires, **keywords)


def numpy_params(op: Template) -> tuple[Array, ...]:
    """Return a template's angles as NumPy arrays."""
    arrays = [array for param in op.data if (array := readable(param)) is not None]
    if len(arrays) < len(op.data):
        raise TypeError(f"the angles of {op.name} must be numbers here, got traced arrays")
    return tuple(np.asarray(array, dtype=float) for array in arrays)


def flat_angles(op: Template) -> Array:
    """Return all of a template's angles as one vector, in which an ansatz counts them."""
    return np.concatenate([np.zeros(0), *map(np.ravel, numpy_params(op))])


def with_flat_angles(op: W, angles: Array) -> W:
    return rebuilt(op, *as_params(op, angles))


def gate_angles(op: Template, angles: Array) -> Array:
    """Return the values to which the gates' angles refer, for a vector like `flat_angles`."""
    return np.array(op._entries(as_params(op, angles)), dtype=float)


def as_params(op: Template, angles: Tensor) -> list[Tensor]:
    """Cut one vector into arrays of the shapes that the template takes."""
    shapes = shapes_of(op)
    ends = np.cumsum([0, *(np.prod(shape, dtype=int) for shape in shapes)])
    return [angles[a:b].reshape(shape) for a, b, shape in zip(ends, ends[1:], shapes, strict=False)]


def operator_error(op: WalkTemplate, time: float) -> float:
    """Return the spectral norm of ``op`` minus ``exp(i * time * A)`` on the graph's nodes.

    This is the greatest distance between the circuit's final state and the exact one, so any
    amplitude that is left on work wires counts. It is computed, not measured, and uses the graph's
    structure: a tree needs only matrices of ``depth + 1`` rows, and a long line or a large lattice
    is truncated. On a large graph the result can be an upper bound or an estimate from above, and
    `summary` tells which. A graph without such structure may have 2,048 nodes, unless the walk is
    by signal processing.

    If `evolve` made the template for some ``starts``, the norm is taken on their span. Where the
    gates are too large to run, as on more than 22 wires, the result is an upper bound: the error on
    all states.

    Args:
        op: A template for a walk on a graph, with one set of angles.
        time: The time of the exact walk with which it is compared.

    Example:
        >>> op = nand.TreeEvolution(*nand.tree_angles(20, 0.1), wires=range(21))
        >>> round(nand.operator_error(op, 0.1), 5)
        0.00047
    """
    return known_error(op, time).value


def known_error(op: WalkTemplate, time: float) -> Error:
    """Return `operator_error` together with how it is known."""
    ansatz = ansatz_of(op)
    with refusing_as(ansatz.graph):
        return error_of(ansatz, flat_angles(op), real("time", time))
