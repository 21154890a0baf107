"""What a kind of graph can tell the compiler. It registers with the functions that apply to it."""

from collections.abc import Sequence
from functools import singledispatch
from typing import NamedTuple

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Gate
from pl_nand.graphs.graph import Graph, WithPotential
from pl_nand.search.request import Request
from pl_nand.search.routes import Route
from pl_nand.templates.exact_walk import ExactWalk, exact_formula
from pl_nand.templates.walk_template import WalkTemplate


@singledispatch
def kind_parts(graph: Graph) -> ProductFormula | None:
    """Return one step for each of the graph's parts. `SplitWalk` makes its stages from them."""
    return None


@singledispatch
def laplacian_parts(graph: Graph) -> ProductFormula | None:
    """Return the same for the graph's Laplacian, by `ProductFormula.with_degrees`."""
    return None


@kind_parts.register
def _of_a_laplacian(graph: WithPotential) -> ProductFormula | None:
    return None if graph.values else laplacian_parts(graph.base)


@singledispatch
def kind_routes(graph: Graph, request: Request) -> list[Route]:
    """Return routes to the kind's own templates. Each sets the CNOTs that the next must beat."""
    return []


@singledispatch
def exact_template(graph: Graph, time: Tensor, num_work: int) -> WalkTemplate | None:
    """Return the template that is exact at any time, with angles that are differentiable in it."""
    return ExactWalk(time, graph, range(graph.num_wires)) if exact_formula(graph) else None


@singledispatch
def exact_laplacian(graph: Graph, time: Tensor, num_work: int) -> WalkTemplate | None:
    """Return the same for the graph's Laplacian."""
    return None


@exact_template.register
def _exact_on_a_laplacian(graph: WithPotential, time: Tensor, num_work: int) -> WalkTemplate | None:
    own = None if graph.values else exact_laplacian(graph.base, time, num_work)
    return own or exact_template.dispatch(Graph)(graph, time, num_work)


class Relabelling(NamedTuple):
    """Gates that give the nodes other ``states``, whose bit ``k`` is then on ``qubits[k]``."""

    gates: Sequence[Gate]
    states: Array
    qubits: Sequence[int]


@singledispatch
def relabelling(graph: Graph) -> Relabelling:
    """Return the numbering in which many edges flip the same bits, for splitting them."""
    return Relabelling((), graph.basis_states, range(graph.num_wires))
