"""pl_nand's CNOTs beside those of the newest Qiskit and pytket, on the same matrices.

python3 -m venv .venv-peers && .venv-peers/bin/pip install qiskit pytket
python benchmarks/compare.py .venv-peers/bin/python [part ...]

The parts are kinds, networks, structure, dense, uses and sweep.
"""

import itertools
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pennylane as qp
from report import header, row, timed

import pl_nand as nand
from pl_nand import Line, Loop, Tree, effort
from pl_nand.methods.fitted.synthesis import usual_czs


def uniform(low, high, count):
    return np.random.default_rng(0).uniform(low, high, count)


def cheapest(graph):
    return nand.Network(graph, layout="cheapest")


def dense(size):
    upper = np.triu(np.random.default_rng(0).normal(size=(size, size)), 1)
    return nand.Network(upper + upper.T)


def johnson():
    pairs = itertools.combinations(itertools.combinations(range(6), 3), 2)
    return nand.Network(nx.Graph((a, b) for a, b in pairs if len({*a, *b}) == 4))


KINDS = [
    ("Tree(2)", Tree(2), 2),
    ("Tree(3)", Tree(3), 2),
    ("Tree(5)", Tree(5), 0.5),
    ("Tree(7)", Tree(7), 0.5),
    ("Tree(7), in-order", Tree(7, layout="inorder"), 0.5),
    ("Tree(7), in-order", Tree(7, layout="inorder"), 2),
    ("Tree(4), random weights", Tree(4, weights=uniform(0.5, 1.5, 30)), 0.5),
    ("Tree(6), random weights", Tree(6, weights=uniform(0.5, 1.5, 126)), 0.5),
    *(
        (f"Line({n})", Line(n), t)
        for n, t in [(8, 2), (20, 10), (100, 0.5), (101, 0.5), (127, 100)]
    ),
    *(("Line(128)", Line(128), time) for time in (0.5, 2, 20, 100)),
    ("Line(1000)", Line(1000), 0.5),
    *((f"Loop({n})", Loop(n), 2) for n in (5, 7, 8, 9, 13)),
    *((f"Loop({n})", Loop(n), t) for n, t in [(101, 0.5), (101, 17.5), (128, 0.5)]),
]
NETWORKS = [
    ("path of 128", nand.Network(nx.path_graph(128)), 0.5),
    ("binary tree of 255, cheapest", cheapest(nx.balanced_tree(2, 7)), 0.5),
    ("grid of 16 by 16", nand.Network(nx.grid_2d_graph(16, 16)), 2),
    ("grid of 10 by 10", nand.Network(nx.grid_2d_graph(10, 10)), 0.5),
    ("grid of 10 by 10, cheapest", cheapest(nx.grid_2d_graph(10, 10)), 0.5),
    ("hypercube of 256", nand.Network(nx.hypercube_graph(8)), 1),
    ("complete graph of 64", nand.Network(nx.complete_graph(64)), 1),
    ("complete graph of 100", nand.Network(nx.complete_graph(100)), 1),
    ("Line(128), Laplacian", Line(128).laplacian(), 2),
    ("Line(128), potential in [-1, 1]", Line(128).with_potential(uniform(-1, 1, 128)), 2),
    ("Hypercube(6), 6 on one node", nand.Hypercube(6).with_potential({0: 6}), 2 * np.pi / 3),
    ("Petersen graph", nand.Network(nx.petersen_graph()), 1),
    (
        "karate club, unweighted",
        cheapest(nx.to_numpy_array(nx.karate_club_graph(), weight=None)),
        0.5,
    ),
    ("random cubic, 256, cheapest", cheapest(nx.random_regular_graph(3, 256, seed=0)), 0.5),
    ("G(128, 0.01), seed 1, cheapest", cheapest(nx.gnp_random_graph(128, 0.01, 1)), 0.1),
]
STRUCTURE = [
    ("Line(1024), weights (1, 0.5)", Line(1024, weights=(1, 0.5)), 2),
    ("the same as a Network, cheapest", cheapest(Line(1024, weights=(1, 0.5)).to_networkx()), 2),
    *(("Loop(256), flux 2.56", Loop(256, weights=[np.exp(0.01j)]), time) for time in (2, 50)),
    ("Circulant(64, [1, 2, 5])", nand.Circulant(64, [1, 2, 5]), 1),
    ("Line(256), potential `0.1 x`", Line(256).with_potential(0.1 * np.arange(256)), 2),
    ("Line(4096), potential `0.1 x`", Line(4096).with_potential(0.1 * np.arange(4096)), 2),
    (
        "Line(256), potential `0.001 (x - 128)**2`",
        Line(256).with_potential(0.001 * (np.arange(256) - 128) ** 2),
        2,
    ),
    *(
        (f"{cell}, periodic, {size} by {size}", nand.Lattice((size, size), cell, True), 1)
        for cell, size in [("honeycomb", 16), ("honeycomb", 1024), ("kagome", 16), ("triangle", 16)]
    ),
    ("honeycomb, open, 10 by 7", nand.Lattice((10, 7), "honeycomb"), 1),
    (
        "Complete(2**16), 2**16 on one node",
        nand.Complete(2**16).with_potential({12345: 2**16}),
        np.pi / 512,
    ),
    ("Hypercube(12), 10.75 on one node", nand.Hypercube(12).with_potential({0: 10.75}), 9.3),
    ("Hypercube(16), 14.82 on one node", nand.Hypercube(16).with_potential({0: 14.82}), 27.1),
    (
        "torus of 32 by 32, 2 on one node",
        nand.Product(Loop(32), Loop(32)).with_potential({(0, 0): 2}),
        2,
    ),
    ("Line(2**20), 1 on the middle node", Line(2**20).with_potential({2**19: 1}), 2),
    ("Line(2**20), middle edge 0.3", Line(2**20).with_edges({(2**19 - 1, 2**19): 0.3}), 2),
    ("Tree(5), 1 on one leaf", Tree(5).with_potential({40: 1}), 1),
    ("Tree(4, branching=3)", Tree(4, branching=3), 1),
    ("GluedTrees(6)", nand.GluedTrees(6), 5.5),
    ("GluedTrees(20)", nand.GluedTrees(20), 15),
]
DENSE = [(f"{size} nodes", dense(size), 3) for size in (8, 16, 20, 32, 34, 40, 64, 128, 256)]
TABLES = {"kinds": KINDS, "networks": NETWORKS, "structure": STRUCTURE}

KARATE = nand.Network(nx.karate_club_graph(), weight=None)
TRAINABLE = qp.numpy.array(1.0)
USES = [
    ("dense, 7 nodes", dense(7), "50 times", np.linspace(0, 5, 50), {}),
    ("Loop(20)", Loop(20), "trainable time", TRAINABLE, {}),
    ("Johnson graph J(6, 3)", johnson(), "trainable time", TRAINABLE, {}),
    ("karate club", KARATE, "`max_time=math.inf`", TRAINABLE, {"max_time": np.inf}),
    ("Line(128)", Line(128), "`max_time=2`", TRAINABLE, {"max_time": 2}),
    ("dense, 32 nodes", dense(32), "time 3, under a control", 3, {"controlled": True}),
    ("Tree(3)", Tree(3), "time 32, under a control", 32, {"controlled": True}),
    ("dense, 32 nodes", dense(32), "time 3, in a row", 3, {"coupling": nx.path_graph(5)}),
    *(
        (name, graph, use, time, {"starts": starts, "coupling": nx.path_graph(graph.num_wires)})
        for name, graph, use, time, starts in [
            ("karate club", KARATE, "time 1, one start, in a row", 1, [0]),
            ("karate club", KARATE, "time 1, two starts, in a row", 1, [0, 33]),
            (
                "random cubic, 256",
                nand.Network(nx.random_regular_graph(3, 256, seed=0)),
                "time 3, one start, in a row",
                3,
                [0],
            ),
        ]
    ),
    ("Tree(20), in-order", Tree(20, layout="inorder"), "time 5, from the root", 5, {"starts": [1]}),
    ("Tree(40), in-order", Tree(40, layout="inorder"), "time 5, from the root", 5, {"starts": [1]}),
    ("Line(2**20)", Line(2**20), "time 2, from the middle", 2, {"starts": [2**19]}),
]


def peer_counts(peers, graph, time, *, with_formulas):
    if graph.num_wires > 8:
        return [None] * 3
    adjacency, states = np.zeros((2**graph.num_wires,) * 2, dtype=complex), graph.basis_states
    adjacency[np.ix_(states, states)] = graph.adjacency().toarray()
    question = [adjacency.real.tolist(), adjacency.imag.tolist(), states.tolist(), time]
    print(json.dumps([*question, with_formulas]), file=peers.stdin, flush=True)
    return json.loads(peers.stdout.readline())


def ours(graph, time, num_work):
    effort.forget()
    op, seconds = timed(nand.evolve, graph, time, work_wires=range(100, 100 + num_work))
    assert nand.operator_error(op, time) <= 1e-3
    return nand.count_cnots(op), seconds


def table(title, cases, peers):
    columns = ("ours", "no work wires", "seconds", "Qiskit unitary", "Qiskit Suzuki", "pytket")
    header(title, "graph", "time", *columns)
    for name, graph, time in cases:
        (cnots, seconds), (bare, _) = (ours(graph, time, work) for work in (graph.num_wires, 0))
        others = peer_counts(peers, graph, time, with_formulas=True)
        cells = ("-" if count is None else f"{count:,}" for count in others)
        row(name, f"{time:.3g}", f"{cnots:,}", f"{bare:,}", f"{seconds:.1f}", *cells)


def synthesis(peers):
    header("Dense graphs with normal weights", "graph", "ours", "seconds", "Qiskit unitary")
    for name, graph, time in DENSE:
        cnots, seconds = ours(graph, time, 0)
        theirs = peer_counts(peers, graph, time, with_formulas=False)[0]
        row(name, f"{cnots:,}", f"{seconds:.1f}", f"{theirs:,}")


def uses():
    header("Compiled for the use", "graph", "use", "ours", "seconds")
    for name, graph, use, time, options in USES:
        work = range(100, 100 + graph.num_wires)
        op, seconds = timed(nand.evolve, graph, time, work_wires=work, **options)
        assert op.batch_size or nand.operator_error(op, float(time)) <= 1e-3
        cnots = nand.count_cnots(qp.ctrl(op, "control") if "controlled" in options else op)
        row(name, use, f"{cnots:,}", f"{seconds:.1f}")


def sweep(peers):
    header("Where Qiskit's synthesis wins", "graph", "time", "ours", "Qiskit unitary")
    graphs = [*(kind(n) for kind in (Line, Loop) for n in range(3, 41)), *map(Tree, range(1, 6))]
    rng, losses = np.random.default_rng(0), 0
    for graph in graphs:
        # One short time and one long one.
        for time in np.exp(rng.uniform(np.log([0.1, 2.2]), np.log([2.2, 50]))).tolist():
            cnots = ours(graph, time, graph.num_wires)[0]
            assert cnots <= usual_czs(graph.num_wires)
            if (theirs := peer_counts(peers, graph, time, with_formulas=False)[0]) < cnots:
                losses += 1
                row(graph, f"{time:.3g}", cnots, theirs)
    print(f"\n{losses} of {2 * len(graphs)} cases")


if __name__ == "__main__":
    python, *parts = sys.argv[1:]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([python, Path(__file__).with_name("peers.py")], **pipes) as peers:
        for part in parts or (*TABLES, "dense", "uses", "sweep"):
            if part == "sweep":
                sweep(peers)
            elif part == "dense":
                synthesis(peers)
            elif part == "uses":
                uses()
            else:
                table(part, TABLES[part], peers)
