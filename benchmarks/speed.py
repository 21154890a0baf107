"""Seconds and memory of refine, evolve and evaluate, each in a fresh process.

python benchmarks/speed.py
"""

import importlib.util
import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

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


def train(depth, num_steps):
    return f"margin {nand.train_evaluator(depth, num_steps).margin:.3f}"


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


CASES = [
    ("import only", nothing),
    *((f"refine, tree of depth {depth}, no device", refine_tree, depth, None) for depth in (7, 12)),
    *(
        (f"refine, tree of depth {depth}, lightning", refine_tree, depth, LIGHTNING)
        for depth in (4, 5)
    ),
    ("peer: 100 steps of `qp.AdamOptimizer`, depth 4", adam, 4, 100),
    *(
        (
            f"refine, 5 steps on a line of 2**{size}, {device or 'no device'}",
            refine_line,
            size,
            device,
        )
        for size in (4, 20)
        for device in (None, LIGHTNING)
    ),
    *(
        (f"evolve, `{graph}`, time {time}", evolve, graph, time)
        for graph, time in [
            *((nand.Tree(7, layout="inorder"), time) for time in (0.5, 2)),
            *((nand.Tree(depth, layout="inorder"), 0.5) for depth in (10, 20, 30, 40)),
            (nand.Tree(20), 0.5),
            *((nand.Line(size), 0.5) for size in (100, 2**20, 2**40)),
        ]
    ),
    *((f"evaluate by scattering, depth {depth}", scatter, depth) for depth in (4, 8)),
    ("peer: SciPy's `expm_multiply`, no gates, depth 8", scatter_without_gates, 8, 320, 2048),
    ("train_evaluator(2, 8)", train, 2, 8),
    ("train_evaluator(3, 16)", train, 3, 16),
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
