"""Seconds and memory of refine, evolve and evaluate, each in a fresh process.

python benchmarks/speed.py
"""

import importlib.util
import multiprocessing
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pennylane as qp
from report import header, row, timed
from scipy.sparse.linalg import expm_multiply

import pl_nand as nand

LIGHTNING = "lightning.qubit"


def paper(depth):
    return nand.TreeEvolution(*nand.tree_angles(depth, 0.5), range(depth + 1))


def nothing():
    return "-"


def refine_tree(depth, device):
    return f"error {nand.refine(paper(depth), 0.5, device=device).error_after:.0e}"


def adam(depth, num_steps):
    cost, optimiser = nand.device_cost(paper(depth), 0.5, LIGHTNING), qp.AdamOptimizer(0.005)
    params = list(map(qp.numpy.array, paper(depth).data))
    for _ in range(num_steps):
        params = optimiser.step(cost, *params)
    return f"error {nand.operator_error(nand.TreeEvolution(*params, range(depth + 1)), 0.5):.0e}"


def refine_line(num_wires, device):
    op = nand.LineEvolution(nand.trotter_steps(0.5, num_steps=5), range(num_wires))
    return f"error {nand.refine(op, 0.5, device=device).error_after:.0e}"


def evolve(graph, time):
    op = nand.evolve(graph, time, work_wires=range(graph.num_wires, 2 * graph.num_wires))
    return f"{nand.count_cnots(op):,} CNOTs"


def random_bits(depth):
    return np.random.default_rng(0).integers(2, size=2**depth)


def scatter(depth):
    return f"probability {nand.evaluate(random_bits(depth)).probability:.2f}"


def scatter_without_gates(depth, length, runway):
    graph = nand.NandGraph(random_bits(depth), runway)
    r = np.array([r if kind == "runway" else -runway for kind, r in graph.nodes])
    packet = np.where((-length < r) & (r <= 0), 1j ** (r % 4), 0) / np.sqrt(length)
    state = expm_multiply(0.5j * length * graph.adjacency(), packet)
    return f"probability {np.sum(np.abs(state[r > 0]) ** 2):.2f}"


def long_walk(compiled):
    graph = nand.NandGraph(random_bits(4), 512)

    @qp.qnode(qp.device(LIGHTNING, wires=graph.num_wires))
    def circuit(steps):
        nand.WavePacket(128, graph, range(graph.num_wires))
        nand.NandWalk(steps, graph, range(graph.num_wires), repeats=1000)
        return qp.expval(qp.Z(1))

    run, steps = qp.qjit(circuit) if compiled else circuit, np.full((1, 6), 0.1)
    run(steps)
    return f"second call {timed(run, steps)[1]:.2f} s"


def span(depth, banded=False):
    bits = nand.Bands((1234, 43_211)) if banded else random_bits(depth)
    result = nand.evaluate(bits, formula=nand.Formula.balanced(depth))
    return f"{result.queries} queries"


def span_cnots(depth, banded):
    formula, wires = nand.Formula.balanced(depth), range(2 * depth + 2)
    bits = nand.Bands((12_345, 987_654)) if banded else random_bits(depth)
    phases = nand.formula_phases(formula)
    walk = nand.FormulaWalk(
        phases, formula, bits, wires[: depth + 1], work_wires=wires[depth + 1 :]
    )
    return f"{nand.count_cnots(walk):,} CNOTs"


def cubic(size):
    return evolve(nand.Network(nx.random_regular_graph(3, size, seed=0), layout="cheapest"), 0.5)


def quaternary_tree(depth):
    return f"{nand.Network(nx.balanced_tree(4, depth), layout='cheapest').count_nodes():,} nodes"


def load_cnf(num_clauses):
    rng, shape = np.random.default_rng(0), (num_clauses, 3)
    literals = rng.integers(1, 12_001, shape) * rng.choice((-1, 1), shape)
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "random.cnf"), np.pad(literals, ((0, 0), (0, 1))), "%d")
        return f"{nand.Formula.load(path).num_wires} wires"


CASES = [
    ("import only", nothing),
    ("`Network` of a tree with 4 branches and depth 7, cheapest layout", quaternary_tree, 7),
    ("`Formula.load` and `num_wires`, 50,000 clauses", load_cnf, 50_000),
    ("refine, tree of depth 12, no device", refine_tree, 12, None),
    ("refine, tree of depth 4, lightning", refine_tree, 4, LIGHTNING),
    ("peer: 100 steps of `qp.AdamOptimizer` on the same", adam, 4, 100),
    ("refine, 5 steps on a line of 2**20, lightning", refine_line, 20, LIGHTNING),
    *(
        (f"evolve, `{graph}`, time {time}", evolve, graph, time)
        for graph, time in [
            *((nand.Tree(20, layout="inorder"), time) for time in (0.5, 2)),
            (nand.Tree(40, layout="inorder"), 0.5),
            (nand.Line(2**40), 0.5),
            (nand.Lattice((1024, 1024), "honeycomb", periodic=True), 1),
            (nand.Hypercube(16).with_potential({0: 14.82}), 27.1),
            (nand.Line(2**20).with_potential({2**19: 1}), 2),
            (nand.NandGraph("0110" * 4, 16), 2),
            (nand.Product(nand.Line(1024), nand.Line(1024)), 2),
        ]
    ),
    *((f"evolve, random cubic graph of {size}, time 0.5", cubic, size) for size in (512, 1024)),
    *((f"evaluate by span, random bits, depth {depth}", span, depth) for depth in (8, 12)),
    ("evaluate by span, one band, depth 16", span, 16, True),
    ("count_cnots of that walk, random bits, depth 8", span_cnots, 8, False),
    ("count_cnots of that walk, one band, depth 20", span_cnots, 20, True),
    ("evaluate by scattering, depth 8", scatter, 8),
    ("peer: SciPy's `expm_multiply` on the same, no gates", scatter_without_gates, 8, 320, 2048),
    ("1,000 layers at depth 4, twice, lightning", long_walk, False),
    *[("the same under `qjit`", long_walk, True)] * bool(importlib.util.find_spec("catalyst")),
]


def measure(function, *args):
    result, seconds = timed(function, *args)
    return result, f"{seconds:.1f}", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


if __name__ == "__main__":
    header("Speed", "job", "result", "seconds", "peak MB")
    for name, *call in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row(name, *pool.submit(measure, *call).result())
