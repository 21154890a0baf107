"""References built from the definitions, and the matrices of real gates to hold against them."""

import itertools
from collections import defaultdict

import networkx as nx
import numpy as np
import pennylane as qp
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply

import pl_nand as nand
from pl_nand.templates.walk_template import ansatz_of


def adjacency(graph):
    """The adjacency matrix, from the graph's arguments alone where it is of the paper's kinds."""
    if not isinstance(graph, nand.Tree | nand.Line | nand.Loop | nand.NandGraph):
        return graph.adjacency().toarray()
    edges = nx.Graph()
    edges.add_nodes_from(graph.nodes)
    if isinstance(graph, nand.Tree):
        parents, children = [1], itertools.count(2)
        for level, count in enumerate(np.broadcast_to(graph.branching, graph.depth)):
            pairs = [(parent, next(children)) for parent in parents for _ in range(count)]
            weights, parents = graph.weights or [1] * graph.depth, [child for _, child in pairs]
            for parent, child in pairs:
                index = level if len(weights) == graph.depth else child - 2
                edges.add_edge(parent, child, weight=weights[index])
    elif isinstance(graph, nand.NandGraph):
        leaves = len(graph.bits)
        runway = [node for node in graph.nodes if node[0] == "runway"]
        (nx.add_cycle if graph.shape == "loop" else nx.add_path)(edges, runway)
        edges.add_edge(("runway", 0), ("tree", 1))
        edges.add_edges_from((("tree", v // 2), ("tree", v)) for v in range(2, 2 * leaves))
        ones = np.flatnonzero(graph.bits).tolist()
        edges.add_edges_from((("tree", leaves + k), ("input", k)) for k in ones)
    else:
        size, weights = len(graph.nodes), np.array(graph.weights or [1.0])
        forward = np.roll(np.diag(np.resize(weights, size)), 1, axis=1)
        forward[-1, 0] *= isinstance(graph, nand.Loop)
        return forward + forward.conj().T
    return nx.to_numpy_array(edges, nodelist=list(graph.nodes))


def exact(graph, time):
    return expm(1j * time * adjacency(graph))


def run_gates(op, wires, states):
    """Run the decomposition on the columns of ``states``. The second axis is the other wires'."""
    work = [wire for wire in op.wires if wire not in wires]
    order = [*wires, *work]
    tensor = np.zeros((2 ** len(wires), 2 ** len(work), states.shape[1]), dtype=complex)
    tensor[:, 0] = states
    tensor = tensor.reshape([2] * len(order) + [-1])
    pending = [op]
    while pending:
        gate = pending.pop()
        if not gate.has_matrix:
            pending += gate.decomposition()[::-1]
            continue
        axes = [order.index(wire) for wire in gate.wires]
        moved = np.moveaxis(tensor, axes, range(len(axes)))
        moved = (gate.matrix() @ moved.reshape(2 ** len(axes), -1)).reshape(moved.shape)
        tensor = np.moveaxis(moved, range(len(axes)), axes)
    return tensor.reshape(2 ** len(wires), 2 ** len(work), -1)


def apply_gates(op, wires, states):
    """The same where the other wires must return to zero."""
    tensor = run_gates(op, wires, states)
    assert np.allclose(tensor[:, 1:], 0, atol=1e-10), "a work wire was left dirty"
    return tensor[:, 0]


def follow_state(gates, wires, state):
    """Run gates on one basis state of any number of wires, the first being the top bit.

    The result is a dict from basis states to amplitudes, so only few may be reached at a time.
    """
    bits, reached, columns = {wire: 1 << k for k, wire in enumerate(wires[::-1])}, {state: 1}, {}
    for gate in gates:
        if (key := (gate.name, *gate.data, *gate.wires)) not in columns:
            own = [bits[wire] for wire in gate.wires]
            settings = [sum(chosen) for chosen in itertools.product(*((0, bit) for bit in own))]
            matrix = qp.matrix(gate, gate.wires)
            entries = [
                [(s, a) for s, a in zip(settings, c, strict=True) if abs(a) > 1e-14]
                for c in matrix.T.tolist()
            ]
            columns[key] = sum(own), dict(zip(settings, entries, strict=True))
        (mask, images), after = columns[key], defaultdict(complex)
        for before, amplitude in reached.items():
            for setting, entry in images[before & mask]:
                after[before & ~mask | setting] += entry * amplitude
        reached = {own: amplitude for own, amplitude in after.items() if abs(amplitude) > 1e-12}
    return reached


def gate_matrix(op, wires=None):
    wires = list(op.system_wires if wires is None else wires)
    return apply_gates(op, wires, np.eye(2 ** len(wires)))


def on_nodes(op):
    """The matrix of the gates on the graph's nodes, which must not leak to other states."""
    states = op.graph.basis_states
    columns = np.eye(2**op.graph.num_wires)[:, states]
    matrix = apply_gates(op, list(op.system_wires), columns)[states]
    assert np.allclose(np.linalg.norm(matrix, axis=0), 1), "nodes mix with unused states"
    return matrix


def error_from_gates(op, time, matrix=None, *, with_starts=False):
    """The error on the nodes' columns, or on the template's starts, with any leak."""
    states, wires = op.graph.basis_states, list(op.system_wires)
    columns = np.eye(2 ** len(wires))[:, states]
    tensor = (
        run_gates(op, wires, columns)
        if ansatz_of(op).leaks
        else apply_gates(op, wires, columns)[:, None]
    )
    tensor[states, 0] -= exact(op.graph, time) if matrix is None else expm(1j * time * matrix)
    difference = tensor.reshape(-1, len(states))
    starts = op.hyperparameters.get("starts") if with_starts else None
    return np.linalg.norm(difference if starts is None else difference @ starts.columns(), 2)


def error_on_a_state(op, time, matrix=None, near=()):
    """The same for one random state, on lightning, for circuits too large for a matrix.

    With ``near``, the state lies on the nodes at those places alone.
    """
    states, size = op.graph.basis_states, 2**op.graph.num_wires
    start, support = np.zeros(size, dtype=complex), states[list(near)] if near else states
    start[support] = random_state(np.random.default_rng(0), len(support))
    operations = [qp.StatePrep(start, op.system_wires), *op.decomposition()]
    tape = qp.tape.QuantumScript(operations, [qp.state()])
    device = qp.device("lightning.qubit", wires=tape.wires)
    difference = qp.execute([tape], device, diff_method=None)[0].reshape(size, -1)
    if matrix is None:
        matrix = adjacency(op.graph) if len(states) <= 2048 else op.graph.adjacency()
    matrix = 1j * time * sparse.csr_array(matrix)
    is_small = len(states) <= 256  # the dense exponential rounds less over a long time
    difference[states, 0] -= (
        expm(matrix.toarray()) @ start[states] if is_small else expm_multiply(matrix, start[states])
    )
    return np.linalg.norm(difference)


def lower(op):
    """PennyLane's own lowering to CNOTs and one-qubit gates."""
    gate_set = {"CNOT", "RX", "RY", "RZ", "Hadamard", "PauliX", "PauliZ", "PhaseShift"}
    tape = qp.tape.QuantumScript([op])
    (tape,), _ = qp.transforms.decompose(tape, gate_set=gate_set | {"GlobalPhase"})
    return tape.operations


def lowered_cnots(op):
    return sum(gate.name == "CNOT" for gate in lower(op))


def random_state(rng, size):
    state = rng.normal(size=size) + 1j * rng.normal(size=size)
    return state / np.linalg.norm(state)


def formula_value(bits):
    bits = [int(bit) for bit in bits]
    while len(bits) > 1:
        bits = [1 - left * right for left, right in zip(bits[::2], bits[1::2], strict=True)]
    return bits[0]


def reader(register):
    """Return the oracle whose bit at the address k is on the wire ``register[k]``."""

    def oracle(wires):
        for address, wire in enumerate(register):
            setting = [int(bit) for bit in f"{address:0{len(wires) - 1}b}"]
            qp.MultiControlledX([wire, *wires[1:], wires[0]], [1, *setting])

    return oracle


def lattice_matrix(shape, cell, periodic):
    """Each hopping from each cell, one by one."""
    sites = range(1 + max(max(key[:2]) for key in cell))
    places = {node: k for k, node in enumerate(itertools.product(*map(range, shape), sites))}
    matrix = np.zeros((len(places),) * 2, dtype=complex)
    for ((start, end, offset), weight), node in itertools.product(cell.items(), places):
        axes = zip(node, offset, shape, np.broadcast_to(periodic, len(shape)), strict=False)
        other = (*((x + step) % size if wraps else x + step for x, step, size, wraps in axes), end)
        if node[-1] == start and other in places:
            matrix[places[node], places[other]] += weight
            if start != end or any(offset):
                matrix[places[other], places[node]] += np.conj(weight)
    return matrix


def glued_matrix(depth, weight):
    tree = nx.to_numpy_array(nx.balanced_tree(2, depth))
    leaves = np.diag(np.arange(len(tree)) >= len(tree) // 2)
    return np.block([[tree, weight * leaves], [weight * leaves, tree]])
