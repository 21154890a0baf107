"""Coined walks, against the step built from its definition and against Hiperwalk."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy.linalg import dft, hadamard
from scipy.stats import unitary_group

import pl_nand as nand
from pl_nand import Line, Loop, Product, limits
from pl_nand.coined.templates import layout_for
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.simulator import Simulator
from pl_nand.gates.unitary import unitary_gates
from pl_nand.templates.template import recipe_of
from tests.chips.test_routing import CHIPS, keeps_to
from tests.devices import Noisy
from tests.examples import slow
from tests.references import adjacency, apply_gates, lower


def step_matrix(op, coin="grover", marked=(), onwards=None, weights=None):
    """``S C`` on ``op.arcs``. ``onwards`` gives the node after two others, for the moving shift."""
    arcs, places = op.arcs, {node: k for k, node in enumerate(op.graph.nodes)}
    matrix = adjacency(op.graph).real if weights is None else weights
    assert {(places[u], places[v]) for u, v in arcs if u != v} == {
        (u, v) for u, v in zip(*np.nonzero(matrix + matrix.T), strict=True) if u != v
    }
    toss, shift = np.zeros((2, len(arcs), len(arcs)), dtype=complex)
    for node in places:
        own = [k for k, (start, _) in enumerate(arcs) if start == node]
        roots = np.sqrt([matrix[places[node], places[arcs[k][1]]] for k in own])
        if node in marked or len(own) == 1:
            block = np.eye(len(own)) * (-1 if node in marked else 1)
        elif isinstance(coin, str):
            block = 2 * np.outer(roots, roots) / (roots @ roots) - np.eye(len(own))
        else:
            block = coin
        toss[np.ix_(own, own)] = block
    for k, (start, end) in enumerate(arcs):
        ahead = (end, onwards(start, end)) if onwards else None
        shift[arcs.index(ahead if ahead in arcs else (end, start)), k] = 1
    return shift @ toss


def on_arcs(op):
    """What each of the template's circuits does to the arcs."""
    size, states = len(op.system_wires), op.arc_states
    angles = np.concatenate([[], *map(np.ravel, op.data)])
    for circuit in recipe_of(op).circuits():
        if size + circuit.num_ancillas <= 13:
            gates = Simulator(circuit, angles, size)
            columns = np.zeros((gates.dimension, len(states)))
            columns[states, np.arange(len(states))] = 1
            yield gates.apply(columns)[states]


def assert_is(op, expected):
    found = list(on_arcs(op))
    assert found
    for matrix in found:
        np.testing.assert_allclose(matrix, expected, atol=1e-10)
    if len(op.wires) <= 10:
        columns = np.eye(2 ** len(op.system_wires))[:, op.arc_states]
        lowered = apply_gates(op, list(op.system_wires), columns)[op.arc_states]
        np.testing.assert_allclose(lowered, expected, atol=1e-10)


def with_loops_and_a_stray():
    graph = nx.Graph([("a", "b"), ("b", "c", {"weight": 3}), ("b", "b", {"weight": 0.5})])
    graph.add_node("stray")
    return graph


GRAPHS = [
    (Loop(8), [3]),
    (Loop(5, layout="gray"), []),
    (Line(2), [0]),
    (Line(6), [0, 2]),
    (with_loops_and_a_stray(), ["b"]),
    (nx.empty_graph(3), [1]),
    (Product(Line(3), Loop(3)), [(0, 1)]),
    slow(Loop(6, weights=(1, 4, 2)), [5]),
    slow(Line(5, weights=(1, 0, 2)), []),
    slow(Product(Line(3), Line(2), Line(3)), [(2, 1, 0)]),
    slow(Product(Loop(4), Line(3, weights=[2])), []),
    slow(nand.Hypercube(3), [5]),
    slow(nx.hypercube_graph(3), [(0, 1, 1)]),
    slow(nx.grid_2d_graph(3, 5), [(1, 1)]),
    slow(nand.Network(nx.grid_2d_graph(3, 5, periodic=True), layout="cheapest"), [(2, 4)]),
    slow(nand.Network(nx.cycle_graph([3, 0, 4, 1, 2, 6]), layout="cheapest"), [4]),
    slow(nand.Lattice((3, 4), "square"), []),
    slow(nand.Lattice((2, 2), "honeycomb", periodic=True), []),
    slow(nand.Tree(2, layout="inorder", weights=[1, 3]), [1]),
    slow(nand.Complete(5), [2]),
    slow(Loop(4).with_potential([1, 1, 1, 1]), [0]),
    slow(Loop(6).with_edges({(0, 3): 2}), []),
    slow(nx.karate_club_graph(), [33]),
]


@pytest.mark.parametrize(("graph", "marked"), GRAPHS, ids=str)
def test_grovers_coin_on_any_graph(graph, marked):
    op = nand.coined_walk(graph, 3, marked=marked, work_wires=["w", "x"])
    assert_is(op, np.linalg.matrix_power(step_matrix(op, marked=marked), 3))


def random_coin(size):
    return unitary_group.rvs(size, random_state=size)


@pytest.mark.parametrize(
    ("graph", "coin", "matrix", "marked"),
    [
        (Loop(8), "hadamard", hadamard(2) / 2**0.5, []),
        (Loop(7), [0.3, 1.1, -2.0], qp.Rot.compute_matrix(0.3, 1.1, -2.0), [6]),
        (Line(5), random_coin(2), random_coin(2), [0, 3]),
        slow(Line(8), "hadamard", hadamard(2) / 2**0.5, []),
        slow(Line(4), "grover", "grover", [1]),
        slow(Product(Loop(4), Loop(4)), "fourier", dft(4, "sqrtn"), []),
        slow(Product(Loop(3), Loop(5)), "hadamard", hadamard(4) / 2, [(1, 4)]),
        slow(Product(Loop(3), Loop(3), Loop(3)), random_coin(6), random_coin(6), []),
        slow(Product(Line(4), Loop(3)), "grover", "grover", []),
    ],
    ids=lambda value: str(value)[:30],
)
@pytest.mark.parametrize("shift", ["flipflop", "moving"])
def test_coins_and_shifts_along_axes(graph, coin, matrix, marked, shift):
    factors = getattr(graph, "factors", [graph])
    sizes = np.array([own.num_nodes if own.closed else 10**6 for own in factors])

    def onwards(start, end):
        ahead = ((2 * np.array(end) - start) % sizes).tolist()
        return tuple(ahead) if len(factors) > 1 else ahead[0]

    op = nand.coined_walk(graph, 2, coin, shift, marked)
    once = step_matrix(op, matrix, marked, onwards if shift == "moving" else None)
    assert_is(op, once @ once)
    if len(factors) == 1:
        assert op.arcs[2 - (not graph.closed) :][:2] == [(1, 2), (1, 0)]


@pytest.mark.parametrize(
    ("coin", "matrix"), [("fourier", dft(3, "sqrtn")), slow(random_coin(3), random_coin(3))]
)
def test_any_coin_on_a_regular_graph(coin, matrix):
    op = nand.coined_walk(nx.petersen_graph(), 1, coin, marked=[7])
    assert op.arcs == sorted(op.arcs)
    assert_is(op, step_matrix(op, matrix, [7]))


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_unitary_becomes_gates(size):
    for matrix in (random_coin(2**size), np.eye(2**size)[::-1], -np.eye(2**size)):
        gates = Simulator(Circuit.of(unitary_gates(matrix, range(size))), np.zeros(0), size)
        np.testing.assert_allclose(gates.apply(np.eye(2**size)), matrix, atol=1e-12)


def probabilities(op, start, coin=None, wires=None):
    @qp.qnode(qp.device("lightning.qubit"))
    def circuit():
        nand.prepare(op, start, coin=coin)
        qp.apply(op)
        return qp.probs(wires=wires or op.wires)

    return nand.on_nodes(op, circuit())


@pytest.mark.parametrize(
    ("graph", "theirs", "coin", "shift", "marked"),
    [
        (Loop(11), lambda hpw: hpw.Cycle(11), "hadamard", "moving", []),
        slow(Loop(8), lambda hpw: hpw.Cycle(8), "hadamard", "flipflop", [2]),
        slow(Line(9), lambda hpw: hpw.Line(9), "hadamard", "moving", []),
        slow(nx.petersen_graph(), None, "grover", "flipflop", [0, 6]),
        slow(nx.grid_2d_graph(4, 4, periodic=True), None, "grover", "flipflop", [(1, 2)]),
        slow(nx.grid_2d_graph(3, 4), None, "grover", "flipflop", [(0, 0)]),
        slow(nx.Graph(nx.karate_club_graph().edges), None, "grover", "flipflop", [33]),
    ],
    ids=lambda value: str(value)[:20],
)
@pytest.mark.filterwarnings("ignore:::hiperwalk")
def test_probabilities_agree_with_hiperwalk(graph, theirs, coin, shift, marked):
    hpw = pytest.importorskip("hiperwalk")
    op = nand.coined_walk(graph, 6, coin, shift, marked)
    own = theirs(hpw) if theirs else hpw.Graph(nx.adjacency_matrix(graph))
    walk = hpw.Coined(
        own,
        shift=shift.replace("moving", "persistent"),
        coin=coin,
        marked=[op.graph.index(node) for node in marked],
    )
    start = walk.state([[1, (3, other)] for other in own.neighbors(3)])
    expected = walk.probability_distribution(walk.simulate(range=(6, 7), state=start))
    found = probabilities(op, op.graph.nodes[3])
    np.testing.assert_allclose(found.probabilities, np.ravel(expected), atol=1e-10)
    assert found.kept == pytest.approx(1)


@pytest.mark.parametrize(
    ("graph", "start", "coin"),
    [
        (Loop(6), 2, [1, 1j]),
        (Loop(6), None, [0, 2]),
        (Line(5), None, None),
        (with_loops_and_a_stray(), {"b": 1j, "stray": 1}, None),
        slow(nx.grid_2d_graph(3, 5), None, None),
        slow(nx.karate_club_graph(), None, None),
    ],
    ids=str,
)
def test_prepare(graph, start, coin):
    op = nand.coined_walk(graph, 0)
    nodes, matrix = list(op.graph.nodes), adjacency(op.graph)
    on_nodes = (
        dict.fromkeys(nodes, 1)
        if start is None
        else start
        if isinstance(start, dict)
        else {start: 1}
    )
    expected = np.zeros(2 ** len(op.system_wires), dtype=complex)
    for node, amplitude in on_nodes.items():
        own = [k for k, arc in enumerate(op.arcs) if arc[0] == node]
        values = coin or np.sqrt(
            [matrix[nodes.index(node), nodes.index(op.arcs[k][1])] or 1 for k in own]
        )
        expected[op.arc_states[own]] = amplitude * np.array(values) / np.linalg.norm(values)
    tape = qp.tape.QuantumScript(nand.prepare(op, start, coin=coin), [qp.state()])
    (state,) = qp.execute([tape], qp.device("lightning.qubit", wires=op.wires))
    np.testing.assert_allclose(
        state[:: 2 ** len(op.work_wires)], expected / np.linalg.norm(expected), atol=1e-12
    )


def test_on_nodes_drops_what_is_no_arc_and_takes_the_nodes_wires_alone():
    op = nand.coined_walk(Line(3, layout="binary"), 1, work_wires=[3])
    result = nand.on_nodes(op, {"0000": 1, "0010": 2, "0100": 1, "0110": 2, "0101": 4})
    assert (result.probabilities.tolist(), result.kept) == ([0.25, 0.75, 0], 0.4)
    whole, nodes = (probabilities(op, 1, wires=own) for own in (op.wires, op.node_wires))
    np.testing.assert_allclose(
        [whole.probabilities, nodes.probabilities], [[0.5, 0, 0.5]] * 2, atol=1e-12
    )


def test_new_angles_for_each_step():
    angles = np.random.default_rng(0).normal(size=(3, 3))
    op, expected = nand.coined_walk(Line(5), 3, angles), np.eye(8)
    for own in angles:
        expected = step_matrix(op, qp.Rot.compute_matrix(*own)) @ expected
    assert_is(op, expected)
    np.testing.assert_allclose(
        qp.matrix(qp.adjoint(op), op.wires), qp.matrix(op).conj().T, atol=1e-12
    )


@pytest.mark.parametrize("shape", [(3,), slow((2, 3))])
@pytest.mark.parametrize("interface", ["autograd", slow("jax"), slow("torch")])
def test_the_coin_is_trainable(shape, interface):
    angles, graph = np.random.default_rng(1).normal(size=shape), Loop(5)
    blank = nand.coined_walk(graph, 2, np.zeros(shape), "moving")

    @qp.qnode(qp.device("default.qubit"))
    def circuit(own):
        nand.prepare(blank, 0, coin=[1, 0.5j])
        nand.coined_walk(graph, 2, coin=own, shift="moving")
        return qp.probs(blank.wires)

    def chance(own):
        return nand.on_nodes(blank, circuit(own))[2]

    if interface == "autograd":
        gradient = qp.grad(chance)(qp.numpy.array(angles))
    elif interface == "jax":
        jax = pytest.importorskip("jax")
        with jax.experimental.enable_x64():
            gradient = jax.jit(jax.grad(chance))(jax.numpy.array(angles))
    else:
        tensor = pytest.importorskip("torch").tensor(angles, requires_grad=True)
        chance(tensor).backward()
        gradient = tensor.grad
    steps = 1e-6 * np.eye(angles.size).reshape(-1, *shape)
    expected = [(chance(angles + step) - chance(angles - step)) / 2e-6 for step in steps]
    assert np.abs(expected).max() > 0.01
    np.testing.assert_allclose(np.ravel(gradient), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("graph", "steps", "keywords", "most"),
    [
        (Loop(64), 10, {"coin": "hadamard", "shift": "moving"}, 180),
        (Loop(1024), 10, {"coin": "hadamard", "shift": "moving"}, 380),
        (Product(Loop(16), Loop(16)), 20, {"marked": [(3, 5)], "work_wires": range(10, 18)}, 3200),
        (nx.karate_club_graph(), 1, {"work_wires": range(11, 22)}, 8300),
    ],
    ids=str,
)
def test_cnots(graph, steps, keywords, most):
    op = nand.coined_walk(graph, steps, **keywords)
    assert sum(gate.name == "CNOT" for gate in lower(op)) == nand.count_cnots(op) <= most


def test_a_million_steps_on_a_huge_loop_are_counted_at_once():
    one, two, many = (
        nand.summary(nand.coined_walk(Loop(10**12), k, "hadamard", work_wires=range(50, 90)))
        for k in (1, 2, 10**6)
    )
    assert many.cnots == one.cnots + (10**6 - 1) * (two.cnots - one.cnots)


@pytest.mark.slow
def test_each_cost_is_kept_and_wins(tmp_path):
    graph, work = nx.random_regular_graph(3, 64, seed=0), range(20, 120)
    ops = [
        nand.coined_walk(graph, 5, work_wires=work, cost=cost) for cost in ("cnots", "depth", "t")
    ]
    nand.save(ops[2], tmp_path / "op.json")
    counts = [nand.summary(op) for op in (*ops[:2], nand.load(tmp_path / "op.json"))]
    assert counts[0].cnots == min(own.cnots for own in counts)
    assert counts[1].depth == min(own.depth for own in counts)
    assert counts[2].t_gates == qp.estimator.estimate(ops[2]).gate_counts["T"] < counts[0].t_gates


@pytest.mark.slow
def test_a_table_takes_the_work_wires_that_it_needs(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SWAPPED_ARCS", 0)
    graph = nx.star_graph(2)
    graph.add_edge(1, 1, weight=0.125)
    op = nand.coined_walk(graph, 2, marked=[2])
    layout_for.cache_clear()
    assert op.work_wires
    assert_is(op, np.linalg.matrix_power(step_matrix(op, marked=[2]), 2))


@pytest.mark.slow
@pytest.mark.parametrize("graph", [Loop(8), slow(Line(6))], ids=str)
def test_on_a_chip(graph, tmp_path):
    options = {"coin": "hadamard", "shift": "moving", "wires": "abc"}
    options["wires"] = list(options["wires"])
    plain = nand.coined_walk(graph, 3, **options)
    nand.save(
        nand.coined_walk(graph, 3, **options, chip=CHIPS["directed"], work_wires=[]),
        tmp_path / "op.json",
    )
    op = nand.load(tmp_path / "op.json")
    assert keeps_to(op, CHIPS["directed"])
    assert (op.coin_wires, op.arcs) == (plain.coin_wires, plain.arcs)
    exact = probabilities(plain, 2, [1, 1j]).probabilities
    np.testing.assert_allclose(probabilities(op, 2, [1, 1j]).probabilities, exact, atol=1e-10)
    device = Noisy(op.wires, 0.4 / nand.count_cnots(op), 0.02)
    result = nand.sample(op, 2, device, 20_000, coin=[1, 1j])
    assert np.abs(result.probabilities - exact).sum() < np.abs(result.measured - exact).sum() / 3


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (Loop(8), {"coin": np.eye(4)}, "must have the size 2"),
        (Loop(8), {"coin": [[1, 1], [0, 1]]}, "must be unitary"),
        (Loop(8), {"coin": [[np.nan, 0], [0, 1]]}, "must be unitary"),
        (Loop(8), {"coin": "pauli"}, "coin must be one of"),
        (Loop(8), {"coin": None}, "coin must be one of"),
        (Loop(8), {"coin": np.zeros((4, 3))}, r"shape \(2, 3\) for 2 steps"),
        (Loop(8), {"coin": qp.numpy.eye(2)}, "cannot be trained"),
        (Loop(8), {"shift": "sideways"}, "shift must be one of"),
        (Loop(8), {"marked": [8]}, "has no node 8"),
        (Loop(8), {"marked": 3}, "put one in a list"),
        (Loop(8), {"wires": range(5)}, "may go on with 1 for the coin"),
        (Loop(8), {"cost": "time"}, "cost must be one of"),
        (Loop(8, weights=[1j]), {}, "real and not negative"),
        (Loop(8).laplacian(), {}, "real and not negative"),
        (Product(Loop(4), Loop(4)), {"marked": (1, 2)}, "put one in a list"),
        (nx.petersen_graph(), {"coin": "hadamard"}, "a power of two"),
        (nx.petersen_graph(), {"coin": [0, 1, 2]}, "three angles make a coin of size 2"),
        (nx.petersen_graph(), {"shift": "moving"}, "only lines, loops and their products"),
        (nx.star_graph(3), {"coin": "fourier"}, "differ in their degree"),
        (nx.grid_2d_graph(3, 5), {"work_wires": []}, "at least 1 wires"),
        (nand.Tree(20), {}, "table of neighbours"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_arguments(graph, keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nand.coined_walk(graph, 2, **keywords)


@pytest.mark.parametrize(
    ("op", "start", "coin", "message"),
    [
        (lambda: nand.coined_walk(Loop(4), 1), 0, [1, 0, 0], "which has 2, got 3"),
        (lambda: nand.coined_walk(Loop(4), 1), 0, [0, 0], "not all 0"),
        (lambda: nand.coined_walk(Line(4), 1), None, [1, 0], "differ in their arcs"),
        (lambda: nand.evolve(Loop(4), 1), 0, [1, 0], "coin= is for"),
    ],
)
def test_bad_starts(op, start, coin, message):
    with pytest.raises(ValueError, match=message):
        nand.prepare(op(), start, coin=coin)
