"""One or more examples of every template, each with its meaning built from the definition.

A new template joins the contract, plugin and interface suites by getting an entry here.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy.linalg import block_diag, circulant, expm, null_space

import pl_nand as nand
from pl_nand.chips.chip import Chip
from pl_nand.chips.placement import in_place
from pl_nand.chips.routed import Routed
from pl_nand.formulas.runway.templates import KernelReflection
from pl_nand.formulas.span.formula_walk import MemoryWalk
from pl_nand.graphs.starts import Starts
from pl_nand.lines.glued_rings import RingWalk
from pl_nand.methods.changes.alternation import AlternatingWalk
from pl_nand.methods.changes.correction import Echo
from pl_nand.methods.fitted.low_rank import LowRankWalk
from pl_nand.methods.fitted.spectral_evolution import SpectralEvolution
from pl_nand.methods.signal.signal_walk import SignalWalk
from pl_nand.methods.splitting.split_walk import SplitWalk
from pl_nand.templates.compiled import Compiled, FromStarts
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.template import recipe_of
from tests.references import adjacency, exact


@dataclass
class Example:
    name: str
    num_wires: int
    params: tuple
    make: Callable
    """Takes the angles, then ``wires`` and ``work_wires`` by keyword."""
    matrix: np.ndarray
    """What the template does at ``params``: rows are ``states``, columns the first of them."""
    states: np.ndarray | None = None
    min_work: int = 0
    max_work: int = 99
    """With more, a state that is no node leaves a work wire at 1, which these suites forbid."""

    def __post_init__(self):
        if self.states is None:
            self.states = np.arange(2**self.num_wires)

    def build(self, *params, num_work=0, wires=None):
        size, most = self.num_wires, self.num_wires + self.max_work
        wires = list(range(size + max(num_work, self.min_work)) if wires is None else wires)
        return self.make(*(params or self.params), wires=wires[:size], work_wires=wires[size:most])


def product(generators, angles):
    factors = [expm(1j * a * g) for g, a in zip(generators, np.ravel(angles), strict=True)]
    return reduce(lambda done, factor: factor @ done, factors)


def edges_where(graph, keep):
    """The adjacency matrix with only those edges (u, v), u before v, for which ``keep`` holds."""
    mask = np.triu([[bool(keep(u, v)) for v in graph.nodes] for u in graph.nodes])
    return adjacency(graph) * (mask | mask.T)


def pairs(size, edges):
    matrix = np.zeros((size, size))
    for left, right in edges:
        matrix[left % size, right % size] = matrix[right % size, left % size] = 1
    return matrix


def generic(*shape):
    return np.random.default_rng(sum(shape)).uniform(-1, 1, shape)


def walk(name, graph, params, make, matrix):
    return Example(name, graph.num_wires, params, make, matrix, graph.basis_states)


def tree_evolution(depth, **options):
    graph = nand.Tree(depth, **options)
    params = nand.exact_tree_angles(depth, 0.7, weights=graph.weights)

    def make(rho, theta, **wires):
        return nand.TreeEvolution(rho, theta, **options, **wires)

    return walk(f"TreeEvolution-{depth}-{graph.layout}", graph, params, make, exact(graph, 0.7))


def tree_sweeps(name, depth, order, repeats=1, **options):
    graph, angles = nand.Tree(depth, **options), generic(len(order))
    hops = [edges_where(graph, lambda _, v, k=k: v.bit_length() == k + 1) for k in order]
    matrix = np.linalg.matrix_power(product(hops, angles / np.sqrt(2)), repeats)

    def make(angles, **wires):
        return nand.TreeSweeps(angles, repeats=repeats, **options, **wires)

    return walk(f"TreeSweeps-{name}", graph, (angles,), make, matrix)


def line_evolution(size, layout, closed):
    graph, steps = (nand.Loop if closed else nand.Line)(size, layout=layout), generic(3)
    even = edges_where(graph, lambda u, v: u % 2 == 0 if v == u + 1 else size % 2)

    def make(steps, **wires):
        return nand.LineEvolution(steps, num_nodes=size, layout=layout, closed=closed, **wires)

    matrix = product([even, adjacency(graph) - even, even], steps)
    return walk(f"LineEvolution-{graph!r}", graph, (steps,), make, matrix)


def line_blocks():
    outer = pairs(8, [(0, 1), (2, 3), (4, 5), (6, 7)])
    inner = pairs(8, [(1, 2), (5, 6)])
    within = [outer, inner, inner + pairs(8, [(0, 3), (4, 7)]), outer]
    crossing = [pairs(8, [(3, 4)]), pairs(8, [(2, 5)]), pairs(8, [(0, 1), (6, 7)])]
    matrix = product(within + crossing + within, generic(11))
    return walk("LineBlocks", nand.Line(8), (generic(11),), nand.LineBlocks, matrix)


def nand_walk(shape, columns):
    graph, steps = nand.NandGraph("01", 4, shape=shape), generic(1, columns)

    def part(first, second):
        return edges_where(graph, lambda u, v: (u[0], v[0]) == (first, second))

    runway, tree = part("runway", "runway"), part("tree", "tree")
    glue, oracle = part("runway", "tree"), part("tree", "input")
    if columns == 4:
        cut = pairs(len(runway), [(0, 3)] if shape != "loop" else [])
        matrix = product([runway + cut, tree, glue - cut, oracle], steps)
    else:
        even = pairs(len(runway), [(1, 2), (3, 0)])
        a, b, t, _, g, o = steps[0]
        matrix = product(
            [runway - even, tree, even, glue, even, oracle], [b, t, a / 2, g, a / 2, o]
        )

    def make(steps, **wires):
        return nand.NandWalk(steps, graph, **wires)

    return walk(f"NandWalk-{shape}-{columns}", graph, (steps,), make, matrix)


def own_oracle(wires):
    """The bits 0001."""
    qp.Toffoli([wires[1], wires[2], wires[0]])


def oracle_evolution(name, given, bits, min_work=0):
    def make(time, **wires):
        return nand.OracleEvolution(time, given, **wires)

    matrix = expm(0.4j * np.kron(qp.X.compute_matrix(), np.diag(bits)))
    size = len(bits).bit_length()
    return Example(f"OracleEvolution-{name}", size, (0.4,), make, matrix, min_work=min_work)


def bit_oracle(bits):
    matrix = np.kron(qp.X.compute_matrix(), np.diag(bits)) + np.diag(1 - np.tile(bits, 2))
    size = len(bits).bit_length()
    return Example(f"BitOracle-{size}", size, (), lambda **w: nand.BitOracle(bits, **w), matrix)


def grover_walk():
    powers, marked = generic(1, 2), np.diag(np.arange(8) == 5)
    matrix = product([marked, np.eye(8) + 1 / 8], np.pi * powers)
    return Example("GroverWalk", 3, (powers,), lambda p, **w: nand.GroverWalk(p, 5, **w), matrix)


def wave_packet():
    graph = nand.NandGraph("01", 8)
    state = np.array([1j**r * (kind == "runway" and -3 < r <= 0) for kind, r in graph.nodes])
    order = np.argsort(graph.basis_states)
    matrix, states = state[order, None] / np.sqrt(3), graph.basis_states[order]
    return Example("WavePacket", 4, (), lambda **w: nand.WavePacket(3, graph, **w), matrix, states)


def kernel_reflection():
    graph = nand.NandGraph("0111", 4, shape="tail")
    kernel = null_space(adjacency(graph)[:-4, :-4])
    matrix = (2 * kernel @ kernel.T - np.eye(11)) * ([1] * 8 + [-1] * 3)
    states = graph.basis_states[:-4]
    return Example(
        "KernelReflection", 5, (), lambda **w: KernelReflection(graph, **w), matrix, states
    )


# The inputs are a, b, c = 1, 1, 1. The span program is that of the negation, ~a | (~b & c).
FORMULA = nand.Formula("a & (b | ~c)")
SPAN_BASIS = np.array([[2**0.5, 1, 1], [-(2**0.5), 1, 1], [0, -(2**0.5), 2**0.5]]) / 2
LEAF_SIGNS = SPAN_BASIS @ np.diag([-1, -1, 1]) @ SPAN_BASIS.T
"""A query on the root's vector, the cycle and the cut."""


def span_axis(tilt, _, twist=0, *__):
    return np.asarray(qp.RZ.compute_matrix(2 * twist) @ qp.RY.compute_matrix(2 * tilt))


def span_walk(phases, reflections):
    """The walk before its last turn, and the projector that reads 1. The idle state comes first."""
    rows = np.pad(phases, [(0, 0), (0, 5 - phases.shape[1])])
    query = block_diag(1, LEAF_SIGNS)
    once = query @ block_diag(span_axis(*rows[0]), np.eye(2))
    for row in rows[1:-1]:
        (_, phase, _, on_cycles, on_cuts), axis = row, span_axis(*row)
        middle = axis @ np.diag(np.exp([1j * phase, -1j * phase])) @ axis.conj().T
        levels = np.diag(np.exp([1j * (phase + on_cycles), 1j * (on_cuts - phase)]))
        once = query @ block_diag(middle, levels) @ once
    away = span_axis(*rows[-1])[:, 1]
    reads_one, matrix = block_diag(np.outer(away, away.conj()), 0, 1), once
    for a, b in np.reshape(reflections, (-1, 2)):
        matrix = once.conj().T @ expm(1j * a * (2 * reads_one - np.eye(4))) @ matrix
        matrix = once @ expm(1j * b * np.diag([1, -1, -1, -1])) @ matrix
    return matrix, reads_one


def formula_walk(kind, name, given, phases, reflections=()):
    state = span_walk(phases, reflections)[0][:, 0]
    # The last turn acts on the flag at every address.
    final = span_axis(*phases[-1]).conj().T @ [[state[0], 0, 0], state[1:]]
    params = (phases, reflections) if len(reflections) else (phases,)
    make, states = partial(kind, formula=FORMULA, bits=given), np.array([0, 2, 3, 4, 6, 7])
    return Example(f"{kind.__name__}-{name}", 3, params, make, final.reshape(6, 1), states)


def formula_phase():
    phases, reflections = nand.amplified_phases(FORMULA, 1 - 0.45**2)
    matrix, reads_one = span_walk(phases, reflections)
    state = matrix.conj().T @ (np.eye(4) - 2 * reads_one) @ matrix[:, :1]
    # Undoing the first turn also tilts the flag at the cycle and the cut.
    state[2:] *= np.cos(phases[0, 0])
    make = partial(nand.FormulaPhase, FORMULA, "111", error=0.9)
    return Example("FormulaPhase", 3, (), make, state, np.array([0, 4, 6, 7]))


def memory_walk():
    """States are by memory, flag, and then the root's vector, the cycle or the cut."""
    phases, state = generic(2, 18), np.eye(12)[:, :1]
    y, on = qp.Y.compute_matrix(), [np.diag([1, 0]), np.diag([0, 1])]
    for row, turns in enumerate(phases.reshape(2, 3, 2, 3)):
        if row:
            state = np.kron(np.eye(2), block_diag(np.eye(3), LEAF_SIGNS)) @ state
        for turn, other in np.ndindex(3, 2):
            pair = np.kron(y, on[other]) if turn == 1 else np.kron(on[other], y)
            state = expm(-1j * np.kron(pair, np.diag(turns[turn, other]))) @ state
    make = partial(MemoryWalk, formula=FORMULA, bits="111")
    return Example("MemoryWalk", 4, (phases,), make, state, np.flatnonzero(np.arange(16) % 4 != 1))


def line_seam():
    """Ten nodes: two blocks that share their angles, and a last block of two."""
    outer = [pairs(10, [(0, 1), (2, 3), (4, 5), (6, 7)]), pairs(10, [(8, 9)])]
    within = [*outer, pairs(10, [(1, 2), (5, 6)]), pairs(10, [(0, 3), (4, 7)]), *outer]
    crossing = [pairs(10, edges) for edges in ([(0, 1)], [(3, 4), (7, 8)], [(2, 5), (6, 9)])]
    matrix = product(within + crossing + within, generic(15))
    return walk(
        "LineSeam", nand.Line(10), (generic(15),), partial(nand.LineSeam, num_nodes=10), matrix
    )


def exact_line():
    graph, make = nand.Line(4).laplacian(), partial(nand.ExactLine, laplacian=True)
    matrix = expm(-0.8j * nx.laplacian_matrix(nx.path_graph(4)).toarray())
    return Example("ExactLine", 2, (0.8,), make, matrix, graph.basis_states, min_work=1)


def exact_walk():
    graph, matrix = nand.Complete(5), expm(0.3j * (1 - np.eye(5)))
    return walk("ExactWalk", graph, (0.3,), partial(nand.ExactWalk, graph=graph), matrix)


def fitted_evolution():
    graph, angles = nand.Line(4), generic(11)
    words = ["II", "ZI", "YI", "ZI", "IZ", "IY", "IZ", "IY", "IZ", "YI", "XI"]
    paulis = [qp.matrix(qp.pauli.string_to_pauli_word(word), [0, 1]) for word in words]
    entangler = qp.matrix(qp.CNOT([1, 0]), [0, 1])
    matrix = product(paulis[7:], angles[7:]) @ entangler @ product(paulis[:7], angles[:7])
    make = partial(nand.FittedEvolution, graph=graph, pairs=[(1, 0)])
    return Example("FittedEvolution", 2, (angles,), make, matrix)


def spectral_evolution(name, coupling):
    graph, basis, energies = nand.Line(4), fitted_evolution(), np.array([0.3, -1, 2, 0.5])
    fixed = {"energies": energies, "pairs": [(1, 0)], "basis": basis.params[0]}
    make = partial(SpectralEvolution, graph=graph, coupling=coupling, **fixed)
    matrix = basis.matrix.conj().T * np.exp(0.7j * energies) @ basis.matrix
    return Example(f"SpectralEvolution-{name}", 2, (0.7,), make, matrix)


def from_starts():
    inner = exact_walk()
    fixed = {"of": recipe_of(inner.build()), "starts": Starts.of(nand.Complete(5), [1])}
    return replace(inner, name="FromStarts", make=partial(FromStarts, **fixed))


def low_rank_walk():
    graph, modes = nand.Line(3), np.array([[1, 2**0.5, 1], [1j, -(2**0.5) * 1j, 1j]]) / 2
    phases = generic(2)
    make = partial(LowRankWalk, graph=graph, modes=Starts.of(graph, list(modes)))
    return walk("LowRankWalk", graph, (phases,), make, expm(1j * modes.T * phases @ modes.conj()))


def compiled():
    inner = exact_walk()
    of = replace(recipe_of(inner.build()), cost="depth")
    return replace(inner, name="Compiled", make=partial(Compiled, of=of))


def routed():
    """The work wires are qubits of the chip, so each number of them has its own routing."""
    graph = nand.Loop(8)

    def make(time, wires, work_wires):
        with untraced():
            inner = nand.LoopEvolution(0.0, range(3))
            op = in_place([inner], Chip.of([(0, 2), (2, 1)]), range(3 + len(work_wires)))
        return Routed(time, wires=wires, **op.hyperparameters | {"work_wires": work_wires})

    return walk("Routed", graph, (0.9,), make, exact(graph, 0.9))


def coined_walk():
    angles, graph = generic(2, 3), nand.Loop(3)
    fixed = {"graph": graph, "steps": 2, "coin": "three angles a step", "shift": "moving"}
    onwards = np.roll(np.eye(3), 1, axis=0)
    shift, matrix = (
        np.kron(onwards, np.diag([1, 0])) + np.kron(onwards.T, np.diag([0, 1])),
        np.eye(6),
    )
    for own in angles:
        matrix = shift @ np.kron(np.eye(3), qp.Rot.compute_matrix(*own)) @ matrix
    return Example(
        "CoinedWalk", 3, (angles,), partial(nand.CoinedWalk, **fixed), matrix, np.arange(6)
    )


def graph_walk():
    """Saved angles rely on this order of the pieces: the edge 0-2, the nodes, then the edge 0-1."""
    graph = nand.Network([[0, 2j, -1], [-2j, 0.5, 0], [-1, 0, 0]])
    angles = generic(1, 5)
    first = angles[0, 0] * np.array([[0, 1j, 0], [-1j, 0, 0], [0, 0, 0]])
    second, nodes = -angles[0, 1] * pairs(3, [(0, 2)]), np.diag(angles[0, 2:])
    matrix = product([second, nodes, first, nodes, second], [0.5, 0.5, 1, 0.5, 0.5])
    return walk("GraphWalk", graph, (angles,), partial(nand.GraphWalk, graph=graph), matrix)


def split_walk():
    graph, angles = nand.Hypercube(3).with_potential({5: 2.0}), generic(3)
    cube, marked = nx.to_numpy_array(nx.hypercube_graph(3)), 2.0 * np.diag(np.arange(8) == 5)
    make = partial(SplitWalk, graph=graph, num_stages=1)
    return walk("SplitWalk", graph, (angles,), make, product([marked, cube, marked], angles))


def factor_walk():
    graph = nand.Network(2 * nx.to_numpy_array(nx.grid_2d_graph(2, 4, periodic=True)) + np.eye(8))
    op = nand.evolve(graph, qp.numpy.array(0.3))
    make = partial(type(op), graph=graph, factors=op.hyperparameters["factors"])
    return walk("FactorWalk", graph, (np.array(op.data[0]),), make, exact(graph, 0.3))


def kind_stage(name, graph, first):
    """One stage on a kind with two parts. ``first`` tells the edges of the one at both ends."""
    outer, angles = edges_where(graph, first), generic(3)
    matrix = product([outer, adjacency(graph) - outer, outer], angles)
    make = partial(SplitWalk, graph=graph, num_stages=1)
    return walk(f"SplitWalk-{name}", graph, (angles,), make, matrix)


def exact_walk_on(name, graph, matrix):
    make = partial(nand.ExactWalk, graph=graph)
    return walk(f"ExactWalk-{name}", graph, (0.3,), make, expm(0.3j * np.array(matrix)))


def alternating_walk():
    graph, angles = nand.Hypercube(3).with_potential({5: 2.0}).with_edges({(0, 6): 1j}), generic(4)
    cube, marked = nx.to_numpy_array(nx.hypercube_graph(3)), 2.0 * np.diag(np.arange(8) == 5)
    edge = 1j * (np.triu(pairs(8, [(0, 6)])) - np.tril(pairs(8, [(0, 6)])))
    base = recipe_of(nand.ExactWalk(0.0, nand.Hypercube(3), range(3)))
    make = partial(
        AlternatingWalk, graph=graph, order=(0, 1, 2, 0), bases=[base] * 2, shares=[0.5] * 2
    )
    return walk(
        "AlternatingWalk", graph, (angles,), make, product([cube, marked, edge, cube], angles)
    )


def walk_with_echo():
    """With no CNOTs and no turns in its basis, the echo is a potential on the nodes 0 and 5."""
    graph, angles = nand.Hypercube(3).with_potential({5: 2.0}), generic(2)
    echo = Echo((0, 5, 2, 7), (0.5, 2.0), (), (0.0,) * 7)
    base = recipe_of(nand.ExactWalk(0.0, nand.Hypercube(3), range(3)))
    make = partial(AlternatingWalk, graph=graph, order=(0, 1), bases=[base], shares=[1], echo=echo)
    parts = [nx.to_numpy_array(nx.hypercube_graph(3)), np.diag([0.5, 0, 0, 0, 0, 2, 0, 0])]
    return walk("AlternatingWalk-echo", graph, (angles,), make, product(parts, angles))


def ring_walk():
    """At so short a time, rings of four nodes are exact."""
    graph = nand.Loop(8)
    make = partial(RingWalk, graph=graph, ring_qubits=2)
    return replace(walk("RingWalk", graph, (3e-7,), make, exact(graph, 3e-7)), min_work=1)


def block_encoding():
    """A perfect matching is unitary, so the index wire is left alone."""
    matrix = pairs(4, [(0, 3), (1, 2)])
    return Example("BlockEncoding", 2, (), partial(nand.BlockEncoding, matrix), matrix, min_work=1)


def signal_walk():
    """Without rotations about Z, those about Y add up to a time, and nothing leaks."""
    graph, angles = nand.Lattice((2,), {(0, 1, (0,)): 1}), generic(8) * [0, 1, 0, 1, 0, 1, 0, 1]
    matrix = np.exp(1j * angles[7]) * expm(1j * angles[:7].sum() * pairs(4, [(0, 1), (2, 3)]))
    make = partial(SignalWalk, graph=graph)
    return replace(walk("SignalWalk", graph, (angles,), make, matrix), min_work=2)


def all_ones(wires):
    qp.PauliX([wires[0]])


EXAMPLES = [
    tree_evolution(1),
    tree_evolution(2),
    tree_evolution(2, layout="inorder", weights=[0.5, -1.5]),
    replace(kind_stage("ternary", nand.Tree(2, branching=3), lambda _, v: v > 4), max_work=1),
    kind_stage("glued", nand.GluedTrees(1, weight=2), lambda u, v: u[0] != v[0]),
    kind_stage(
        "lattice",
        nand.Lattice((3,), {(0, 1, (0,)): 1, (1, 0, (1,)): 0.5j}),
        lambda u, v: u[0] == v[0],
    ),
    exact_walk_on("circulant", nand.Circulant(4, {1: 1j, 2: 3}), circulant([0, -1j, 3, 1j])),
    exact_walk_on("marked", nand.Complete(5).with_potential({2: 3}), 1 - np.diag([1, 1, -2, 1, 1])),
    tree_sweeps("heap", 3, [1, 2, 3, 2, 1]),
    tree_sweeps("inorder", 2, [1, 2], repeats=2, layout="inorder", weights=[2, 0.3]),
    tree_sweeps("edges", 2, [1, 2], weights=[1, -2, 0, 0, 0.5, 3]),
    line_evolution(8, "gray", closed=False),
    line_evolution(5, "binary", closed=True),
    line_blocks(),
    walk("LoopEvolution", nand.Loop(8), (0.9,), nand.LoopEvolution, exact(nand.Loop(8), 0.9)),
    Example(
        "EdgeEvolution",
        3,
        (0.6,),
        lambda time, **wires: nand.EdgeEvolution(time, (6, 3), **wires),
        expm(0.6j * pairs(8, [(6, 3)])),
    ),
    oracle_evolution("bands", nand.Bands((0, 3)), [1, 1, 1, 0]),
    oracle_evolution("multiplexor", "01101001", [0, 1, 1, 0, 1, 0, 0, 1]),
    oracle_evolution("own", own_oracle, [0, 0, 0, 1], min_work=1),
    bit_oracle([0, 1, 1, 1]),
    bit_oracle([0, 1, 1, 0, 1, 0, 0, 1]),
    nand_walk("loop", 6),
    nand_walk("tail", 4),
    formula_walk(nand.FormulaWalk, "bits", "111", generic(3, 2)),
    formula_walk(nand.FormulaWalk, "own", all_ones, generic(3, 5)),
    formula_walk(nand.AmplifiedFormulaWalk, "bits", "111", generic(2, 2), generic(2)),
    formula_phase(),
    memory_walk(),
    line_seam(),
    exact_line(),
    exact_walk(),
    fitted_evolution(),
    spectral_evolution("free", None),
    spectral_evolution("coupled", [(0, 1)]),
    from_starts(),
    low_rank_walk(),
    compiled(),
    routed(),
    coined_walk(),
    graph_walk(),
    split_walk(),
    factor_walk(),
    alternating_walk(),
    walk_with_echo(),
    ring_walk(),
    signal_walk(),
    block_encoding(),
    grover_walk(),
    wave_packet(),
    kernel_reflection(),
]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def each(examples, quick_up_to=None):
    """Examples with more gates than ``quick_up_to`` count as slow."""
    cases = [
        slow(example)
        if quick_up_to and len(example.build().decomposition()) > quick_up_to
        else example
        for example in examples
    ]
    return pytest.mark.parametrize("example", cases, ids=lambda example: example.name)


TRAINABLE = [example for example in EXAMPLES if example.params]
ONE_OF_EACH = list({example.name.split("-")[0]: example for example in EXAMPLES[:0:-1]}.values())
