"""How often each read-out is right, its queries, and the smallest trained evaluators.

    python benchmarks/formulas.py

It also writes docs/queries.png.
"""

import itertools
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from report import header, row

import pl_nand as nand
from pl_nand.formulas.oracles.bits import distinct_inputs

METHODS = ["scattering", "phase_estimation", "reflections"]
DEPTHS = range(1, 7)


def value_of(bits):
    bits = np.array(bits)
    while len(bits) > 1:
        bits = 1 - bits[::2] * bits[1::2]
    return bits[0]


def hard(value, depth):
    return hard(1 - value, depth - 1) + hard(1, depth - 1) if depth else [value]


def inputs(depth):
    if depth <= 3:
        return distinct_inputs(depth)
    # At the golden ratio's density, every level of the formula is as undecided as its leaves.
    rng = np.random.default_rng(depth)
    random = [rng.random(2**depth) < density for density in (0.5, 0.5, 0.618, 0.618, 0.618, 0.618)]
    return [hard(0, depth), hard(1, depth), [0] * 2**depth, [1] * 2**depth, *random]


def read_outs():
    header("Least chance of the right value in one shot (queries, wires)", "depth", *METHODS)
    queries = {method: [] for method in METHODS}
    for depth in DEPTHS:
        cells = []
        for method in METHODS:
            results = [(nand.evaluate(b, method=method), value_of(b)) for b in inputs(depth)]
            least = min(1 - abs(result.probability - value) for result, value in results)
            queries[method].append(results[0][0].queries)
            cells.append(f"{least:.2f} ({queries[method][-1]}, {results[0][0].num_wires})")
        row(depth, *cells)

    leaves, (figure, ax) = 2.0 ** np.array(DEPTHS), plt.subplots(figsize=(6, 4), layout="tight")
    for method, counts in queries.items():
        slope = np.polyfit(np.log(leaves), np.log(counts), 1)[0]
        ax.loglog(leaves, counts, "o-", base=2, label=f"{method}, slope {slope:.2f}")
    ax.loglog(leaves, leaves, "k:", base=2, label="reading every bit")
    ax.set(xlabel="leaves", ylabel="queries per shot")
    ax.legend()
    figure.savefig(Path(__file__).parent.parent / "docs" / "queries.png", dpi=90)


def splits():
    header("Untrained, NandGraph('0110', 16), time 2, error 0.01", "split", "layers", "CNOTs")
    graph = nand.NandGraph("0110", 16)
    for split in ("hops", "paper"):
        formulas = (
            nand.walk_steps(graph, 2, order, count, split=split)
            for order, count in itertools.product((2, 4), range(1, 25))
        )
        walks = (nand.NandWalk(s, graph, range(5), work_wires=range(5, 10)) for s in formulas)
        good = (walk for walk in walks if nand.operator_error(walk, 2) <= 0.01)
        best = min(good, key=lambda walk: len(walk.data[0]))
        row(split, len(best.data[0]), nand.count_cnots(best))


def smallest_evaluators():
    columns = ("depth", "fewest steps", "margin", "queries", "CNOTs", "with 2 work wires")
    header("Trained for a margin of 0.5", *columns)
    for depth in (1, 2, 3):
        trained = (nand.train_evaluator(depth, n, min_margin=0.5) for n in itertools.count(1))
        evaluator = next(evaluator for evaluator in trained if evaluator.margin >= 0.5)
        plain, laddered = (
            [nand.evaluate(bits, method=evaluator, num_work_wires=work) for bits in inputs(depth)]
            for work in (0, 2)
        )
        cnots = [max(result.cnots for result in results) for results in (plain, laddered)]
        row(depth, len(evaluator.steps), f"{evaluator.margin:.2f}", plain[0].queries, *cnots)


if __name__ == "__main__":
    read_outs()
    splits()
    smallest_evaluators()
