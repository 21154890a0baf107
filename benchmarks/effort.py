"""Seconds and CNOTs of evolve at each effort, from short walks to long and exact ones.

python benchmarks/effort.py [quick | normal | thorough] ...

The first two run the sweep. The third runs the rows of the README.
"""

import sys

import networkx as nx
import numpy as np
from report import header, row, timed

import pl_nand as nand
from pl_nand import Lattice, Line, Loop, Tree, effort

KINDS = [
    Line(20),
    Line(200),
    Line(2**20),
    Loop(10**6 + 1),
    Loop(2**20),
    Line(10**6, weights=(1, 2, 3)),
    Tree(6),
    Tree(20, layout="inorder"),
    Tree(64),
    Tree(12, branching=3),
    nand.GluedTrees(20),
    nand.Circulant(1000, [1, 7]),
    Lattice((1024, 1024), "honeycomb", periodic=True),
    Lattice((100, 70), "kagome"),
    nand.Product(Line(1000), Loop(999), Tree(10)),
    nand.Complete(4000).with_potential({7: 4000}),
    nand.Hypercube(20).with_potential({7: 18}),
    Line(2**20).with_potential({2**19: 1}),
    Line(2**20).laplacian(),
    Line(256).with_potential(0.1 * np.arange(256)),
]
REQUESTS = [(0.1, 1e-8), (3, 1e-5), (30, 1e-2), (1000, 1e-3), (1000, 1e-8)]
README = [
    (Tree(7, layout="inorder"), 0.5),
    (Line(128), 0.5),
    (nand.Network(nx.grid_2d_graph(16, 16)), 2),
    (Line(256).with_potential(0.1 * np.arange(256)), 2),
    (nand.Network(nx.random_regular_graph(3, 256, seed=0), layout="cheapest"), 0.5),
]


def cell(graph, time, error, level):
    effort.forget()
    work = range(graph.num_wires, 2 * graph.num_wires)
    op, seconds = timed(nand.evolve, graph, time, error=error, work_wires=work, effort=level)
    return f"{nand.count_cnots(op):,} ({seconds:.1f} s)"


def sweep(level):
    header(level, "graph", *(f"time {time:g}, error {error:g}" for time, error in REQUESTS))
    for graph in KINDS:
        row(graph, *(cell(graph, time, error, level) for time, error in REQUESTS))


def gains():
    header("The rows of the README", "graph", "time", *effort.EFFORTS)
    for graph, time in README:
        row(graph, time, *(cell(graph, time, 1e-3, level) for level in effort.EFFORTS))


if __name__ == "__main__":
    for level in sys.argv[1:] or effort.EFFORTS:
        gains() if level == "thorough" else sweep(level)
