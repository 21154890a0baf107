"""How often each read-out is right, its queries, and the smallest trained evaluators.

    python benchmarks/formulas.py

It also writes docs/queries.png.
"""

import itertools
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from report import header, row, timed

import pl_nand as nand
from pl_nand.formulas.oracles.bits import distinct_inputs
from pl_nand.formulas.readouts import phase_estimation, reflections, scattering
from pl_nand.formulas.span.formula_walk import schedule_for

METHODS = ["span", "scattering", "phase_estimation", "reflections"]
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
    for depth in DEPTHS:
        cells = []
        for method in METHODS:
            results = [(nand.evaluate(b, method=method), value_of(b)) for b in inputs(depth)]
            least = min(1 - abs(result.probability - value) for result, value in results)
            cells.append(f"{least:.2f} ({results[0][0].queries}, {results[0][0].num_wires})")
        row(depth, *cells)


def classical(depth):
    """The expected reads of random-order pruning on its worst input (Snir; Saks and Wigderson)."""
    true = false = 1
    for _ in range(depth):
        true, false = false + true / 2, 2 * true
    return max(true, false)


def queries_figure():
    """Count the queries of each method's default circuit, without running it."""
    depths = np.arange(1, 17)
    leaves, (figure, ax) = 2.0**depths, plt.subplots(figsize=(7.5, 4.2), layout="constrained")
    pruning = np.array([classical(depth) for depth in depths])
    ax.loglog(leaves, leaves, "k:", base=2, label="reading every bit")
    ax.loglog(leaves, pruning, "k--", base=2, label="best classical, never wrong")
    ax.loglog(
        leaves, np.maximum(pruning / 3, 1), "k-.", base=2, label="best classical, right 2 in 3"
    )
    for build in (
        phase_estimation.phase_estimation,
        scattering.scattering,
        reflections.reflections,
    ):
        counts = [build((0,) * 2**depth, [], None).queries for depth in depths.tolist()]
        ax.loglog(leaves, counts, ".-", base=2, label=build.__name__.replace("_", " "))
    counts = [len(nand.formula_phases(nand.Formula.balanced(depth))) - 1 for depth in depths]
    ax.loglog(leaves, counts, "o-", base=2, linewidth=2.5, label="span, right 2 in 3")
    ax.set(xlabel="leaves of a balanced formula", ylabel="queries per shot")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(Path(__file__).parent.parent / "docs" / "queries.png", dpi=90)

    header("Queries", "leaves", "span", "guarantee", "for 0.9", "never wrong", "right 2 in 3")
    for depth in (2, 4, 6, 8, 10, 16):
        schedules = [schedule_for(nand.Formula.balanced(depth), p) for p in (2 / 3, 0.9)]
        fewest, surer = (schedule.filter.queries for schedule in schedules)
        reads = f"{classical(depth):.1f}", f"{classical(depth) / 3:.1f}"
        row(f"{2**depth:,}", fewest, f"{schedules[0].guarantee:.3f}", surer, *reads)


def trained_formulas():
    header("Trained span programs", "leaves", "queries", "margin", "least chance", "seconds")
    for depth, queries in [(2, 2), (2, 3), (3, 3), (3, 4), (4, 5)]:
        formula = nand.Formula.balanced(depth)
        found, seconds = timed(nand.train_evaluator, formula=formula, num_steps=queries)
        row(2**depth, queries, f"{found.margin:.3f}", f"{found.guarantee:.3f}", f"{seconds:.1f}")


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
    queries_figure()
    trained_formulas()
    read_outs()
    splits()
    smallest_evaluators()
