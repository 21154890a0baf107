"""Long times and small errors: our counts, Qualtran's T gates, and where each method wins.

python3 -m venv .venv-qualtran && .venv-qualtran/bin/pip install qualtran
python benchmarks/long_times.py .venv-qualtran/bin/python [counts] [plot]
"""

import json
import math
import subprocess
import sys
from pathlib import Path

import networkx as nx
from matplotlib import pyplot as plt
from report import header, row, timed

import pl_nand as nand
from pl_nand import effort
from pl_nand.compiler.pipeline import compiled
from pl_nand.lines.routes import ring_routes
from pl_nand.methods.signal.routes import BySignalProcessing
from pl_nand.search.request import Request
from pl_nand.search.routes import cheapest

TORUS = nand.Product(nand.Loop(32), nand.Loop(32)).with_potential({(0, 0): 2})
PAIR = nand.Product(nand.Line(100), nand.Line(100)).with_potential({(x, x): 2 for x in range(100)})
CUBIC = {size: nand.Network(nx.random_regular_graph(3, size, seed=1)) for size in (1024, 10_000)}

# A name, the graph, the time, the error, the cost, any further work wires, and Qualtran's step.
WALKS = [
    ("Loop(2**20)", nand.Loop(2**20), 100, 1e-10, "cnots", 0, None),
    ("Line(2**20)", nand.Line(2**20), 100, 1e-10, "cnots", 0, None),
    ("Line(10**6)", nand.Line(10**6), 100, 1e-10, "cnots", 0, None),
    ("Line(1024)", nand.Line(1024), 100, 1e-3, "cnots", 0, None),
    ("Line(10**6)", nand.Line(10**6), 10, 1e-6, "cnots", 0, None),
    ("torus of 32 by 32, 2 on one node", TORUS, 100, 1e-6, "cnots", 0, None),
    ("two particles on Line(100), 2 on each (x, x)", PAIR, 20, 1e-3, "cnots", 0, None),
    (
        "search on Hypercube(16)",
        nand.Hypercube(16).with_potential({0: 14.8}),
        27,
        1e-6,
        "cnots",
        0,
        None,
    ),
    ("Loop(2**20)", nand.Loop(2**20), 100, 1e-10, "t", 0, ("loop", [20], 200)),
    ("torus of 32 by 32, 2 on one node", TORUS, 100, 1e-6, "t", 0, ("torus", [10], 500)),
    ("random cubic, 1,024", CUBIC[1024], 0.5, 1e-3, "t", 0, ("cubic", [1024, 0], 1.5)),
    ("random cubic, 1,024", CUBIC[1024], 0.5, 1e-3, "t", 250, ("cubic", [1024, 4], 1.5)),
    ("random cubic, 10,000", CUBIC[10_000], 10, 1e-6, "t", 0, ("cubic", [10_000, 0], 30)),
    ("random cubic, 10,000", CUBIC[10_000], 10, 1e-6, "t", 600, ("cubic", [10_000, 5], 30)),
]


def counts(python):
    header(
        "Long times",
        "walk",
        "time",
        "error",
        "work wires",
        "template",
        "CNOTs or T gates",
        "seconds",
        "Qualtran",
    )
    for name, graph, time, error, cost, num_work, peer in WALKS:
        work = range(100, 100 + (num_work or 3 * graph.num_wires))
        op, seconds = timed(nand.evolve, graph, time, error=error, work_wires=work, cost=cost)
        found, theirs = nand.summary(op, time), ""
        assert found.error <= error
        if peer:
            command = [
                python,
                Path(__file__).with_name("qualtran_peer.py"),
                json.dumps([*peer, error]),
            ]
            theirs = f"{math.prod(json.loads(subprocess.check_output(command))):,}"
        ours = f"{found.t_gates:,} T" if cost == "t" else f"{found.cnots:,}"
        template = op.hyperparameters["of"].kind.__name__ if cost == "t" else op.name
        row(name, time, f"{error:g}", len(work), template, ours, f"{seconds:.1f}", theirs)


def by_method(graph, time, error):
    """Return the CNOTs of each method on its own, where it has a circuit."""
    request = Request(time, error, 3 * graph.num_wires, effort="quick")
    clean = Request(time, error, request.num_work, may_leak=False, effort="quick")
    found = {"product formulas": request.price(compiled(graph, clean))}
    for name, routes in [
        ("signal processing", [BySignalProcessing(graph)]),
        ("glued rings", ring_routes(graph)),
    ]:
        with effort.budget("quick"):
            if (best := cheapest(routes, request)).op:
                found[name] = best.price
    return found


def plot():
    figure, axes = plt.subplots(2, 2, figsize=(9, 6), sharey="row", layout="constrained")
    times, errors = [0.03, 0.1, 0.3, 1, 3, 10, 30], [1e-1, 1e-2, 1e-4, 1e-6, 1e-8, 1e-10]
    for (left, right), name, graph, time in zip(
        axes,
        ["Line(10**6)", "marked torus of 32 by 32"],
        [nand.Line(10**6), TORUS],
        [1, 0.3],
        strict=True,
    ):
        panels = [
            (left, "time", "error 1e-3", {t: by_method(graph, t, 1e-3) for t in times}),
            (right, "error", f"time {time}", {e: by_method(graph, time, e) for e in errors}),
        ]
        for ax, label, fixed, points in panels:
            for method in dict.fromkeys(method for own in points.values() for method in own):
                series = {x: own[method] for x, own in points.items() if own.get(method)}
                ax.loglog(list(series), list(series.values()), "o-", label=method)
            ax.set(xlabel=label, title=f"{name}, {fixed}")
        left.set_ylabel("CNOTs")
        right.invert_xaxis()
    axes[0, 0].legend(frameon=False)
    figure.savefig(Path(__file__).parent.parent / "docs" / "methods.png", dpi=90)


if __name__ == "__main__":
    python, *parts = sys.argv[1:]
    if "counts" in parts or not parts:
        counts(python)
    if "plot" in parts or not parts:
        plot()
