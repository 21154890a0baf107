"""Putting a walker on a graph."""

from functools import singledispatch

import pennylane as qp
from numpy.typing import ArrayLike

from pl_nand.chips.routed import beside
from pl_nand.coined.starts import coin_start, on_arcs
from pl_nand.coined.templates import layout_of
from pl_nand.gates.circuit import Circuit, Gate, controlled, h, inverse, remapped, spelling, x
from pl_nand.gates.gadgets import plateaus
from pl_nand.gates.program import Program
from pl_nand.gates.states import state_gates
from pl_nand.graphs.graph import ChangedGraph, Graph
from pl_nand.graphs.starts import StartLike, Starts
from pl_nand.lattices.graph import Lattice
from pl_nand.lines.graph import Chain
from pl_nand.lines.parts import binary_to_gray
from pl_nand.networks.product import Product
from pl_nand.solvable.graph import Solvable
from pl_nand.templates.operations import Builder, Operator, queue
from pl_nand.templates.template import Template, graph_of
from pl_nand.trees.glued_graph import GluedTrees
from pl_nand.trees.graph import Tree
from pl_nand.trees.thermometer import DigitFrame


def prepare(
    op: Template | Graph, start: StartLike | None = None, *, coin: ArrayLike | None = None
) -> list[Operator]:
    """Put a walker on the graph of ``op``, whose wires must be in ``|0>``.

    In a QNode this applies the gates, and it also returns them. A node, a few nodes, and the
    uniform state on a graph that is built in, take few gates at any size. Any other state on ``n``
    wires takes up to ``2**(n+1)`` CNOTs.

    Args:
        op: The template that the walker is for, which tells the graph and the wires. If you make
            the template inside the QNode, pass its graph, which stands for the wires ``0, 1, ...``.
        start: A node, a dict ``{node: amplitude}``, or an array with an amplitude for each node,
            which may have the shape of a grid or a lattice. The amplitudes are normalised. None
            gives the uniform superposition of all nodes.
        coin: For a `coined_walk` or a `szegedy_walk`, an amplitude for each of a node's arcs, in
            the order of ``op.arcs``. The default is the same on each arc, or with weights or
            transition probabilities their square roots.

    Example:
        >>> op = nand.evolve(nand.Line(3), 0.5)
        >>> @qp.qnode(qp.device("default.qubit"))
        ... def walker(start):
        ...     nand.prepare(op, start)
        ...     return qp.probs(wires=op.wires)
        >>> nand.on_nodes(op, walker({0: 1, 2: -3j})).probabilities.round(3)
        array([0.1, 0. , 0.9])
    """
    gates = start_gates(op, start, coin)
    if isinstance(op, Graph):
        program = Program(Circuit.of(gates), range(0))
        return queue(Builder([], range(op.num_wires)[::-1]).unrolled(program.sections))
    if qp.QueuingManager.recording() and any(
        op is own for own in qp.QueuingManager.active_context().queue
    ):
        raise ValueError(
            "op has already been applied, so the walker would come too late; make it outside "
            "the QNode and use qp.apply. Without a coin, you can also first prepare on its graph"
        )
    return queue(beside(op, gates))


def start_gates(
    op: Template | Graph, start: StartLike | None, coin: ArrayLike | None
) -> list[Gate]:
    """Return the gates of `prepare`."""
    graph, layout = (op, None) if isinstance(op, Graph) else (graph_of(op), layout_of(op))
    if coin is not None and layout is None:
        raise ValueError(f"coin= is for what coined_walk or szegedy_walk returns, got {op!r:.60}")
    size = graph.num_wires + (layout.width if layout else 0)
    if start is None:
        on_nodes = remapped(_uniform(graph), range(size - graph.num_wires, size))
        return on_nodes + (coin_start(layout, coin) if layout else [])
    (state,) = Starts.of(graph, [start]).states
    by_place = {place: complex(*parts) for place, *parts in state}
    if layout:
        amplitudes = on_arcs(layout, by_place, coin)
    else:
        amplitudes = {graph.basis_state(place): value for place, value in by_place.items()}
    if list(amplitudes.values()) == [1]:
        return [x(qubit) for qubit, bit in spelling(min(amplitudes), range(size)) if bit]
    return state_gates(amplitudes, size)


@singledispatch
def _uniform(graph: Graph) -> list[Gate]:
    states = graph.basis_states
    if states.max() < len(states):
        return plateaus([len(states)], [1], range(graph.num_wires))
    return state_gates(dict.fromkeys(states.tolist(), 1), graph.num_wires)


@_uniform.register
def _on_the_base(graph: ChangedGraph) -> list[Gate]:
    return _uniform(graph.base)


@_uniform.register
def _on_the_first_states(graph: Solvable | Chain) -> list[Gate]:
    gates = plateaus([graph.count_nodes()], [1], range(graph.num_wires))
    is_gray = isinstance(graph, Chain) and graph.layout == "gray"
    return gates + binary_to_gray(graph.num_wires) * is_gray


@_uniform.register
def _on_each_axis(graph: Lattice) -> list[Gate]:
    axes = zip((*graph.shape, graph.num_sites), graph.registers, strict=True)
    return [gate for size, qubits in axes for gate in plateaus([size], [1], qubits)]


@_uniform.register
def _on_each_factor(graph: Product) -> list[Gate]:
    gates, top = list[Gate](), graph.num_wires
    for factor in graph.factors:
        top -= factor.num_wires
        gates += remapped(_uniform(factor), range(top, top + factor.num_wires))
    return gates


@_uniform.register
def _on_both_sides(graph: GluedTrees) -> list[Gate]:
    return [h(graph.depth + 1), *_uniform(graph.tree)]


@_uniform.register
def _level_by_level(tree: Tree) -> list[Gate]:
    if tree.layout != "digits":
        return plateaus([1, 2**tree.num_wires], [0, 1], range(tree.num_wires))
    gates, digits, below = list[Gate](), DigitFrame(tree).digits, 1
    for level, count in reversed(list(enumerate(tree.children, start=1))):
        # A walker stays, or goes on to one of the subtrees, unless it has stayed further up.
        onwards = plateaus([1, count + 1], [1, below**0.5], digits[level])
        stayed = controlled(inverse(onwards), spelling(0, digits[level - 1])) * (level > 1)
        gates[:0], below = onwards + stayed, 1 + count * below
    return gates
