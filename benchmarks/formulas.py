"""How often each read-out is right, its queries, and what training gains.

    python benchmarks/formulas.py

It also writes docs/queries.png.
"""

import itertools
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from report import header, row, timed

import pl_nand as nand
from pl_nand.formulas.oracles.bits import distinct_inputs
from pl_nand.formulas.span.amplified_walk import plan_for

METHODS = ["span", "scattering", "phase_estimation", "reflections"]
DEPTHS = (2, 4, 6)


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


def papers_queries(depth):
    """The queries at the default sizes, also beyond the depths that can be simulated."""
    packet, tail = np.ceil(20 * 2 ** (depth / 2)), 16 << (depth + 1) // 2
    steps = int(np.ceil(packet / (2 * np.sin(0.6)))) + depth // 2
    return {"scattering": 2 * steps, "phase_estimation": 4 * tail - 2, "reflections": tail - 2}


def read_outs():
    header("Least chance of the right value in one shot (queries, wires)", "depth", *METHODS)
    for depth in DEPTHS:
        cells = []
        for method in METHODS:
            results = [(nand.evaluate(b, method=method), value_of(b)) for b in inputs(depth)]
            least = min(1 - abs(result.probability - value) for result, value in results)
            assert method == "span" or results[0][0].queries == papers_queries(depth)[method]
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
    for method in METHODS[1:]:
        counts = [papers_queries(depth)[method] for depth in depths.tolist()]
        ax.loglog(leaves, counts, ".-", base=2, label=method.replace("_", " "))
    counts = [len(nand.formula_phases(nand.Formula.balanced(depth))) - 1 for depth in depths]
    ax.loglog(leaves, counts, "o-", base=2, linewidth=2.5, label="span, right 2 in 3")
    ax.set(xlabel="leaves of a balanced formula", ylabel="queries per shot")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(Path(__file__).parent.parent / "docs" / "queries.png", dpi=90)

    header("Queries", "leaves", "span", "guarantee", "for 0.9", "never wrong", "right 2 in 3")
    for depth in (2, 4, 6, 8, 10, 16):
        fewest, surer = (plan_for(nand.Formula.balanced(depth), p) for p in (2 / 3, 0.9))
        reads = f"{classical(depth):.1f}", f"{classical(depth) / 3:.1f}"
        row(f"{2**depth:,}", fewest.queries, f"{fewest.guarantee:.3f}", surer.queries, *reads)


def small_errors():
    successes = (0.99, 0.999, 1 - 1e-6)
    header("Queries for a small error", "leaves", *successes, "FormulaPhase", "most seconds")
    for depth in (4, 6, 8, 10, 16, 20):
        formula = nand.Formula.balanced(depth)
        plans, seconds = zip(*(timed(plan_for, formula, p) for p in successes), strict=True)
        sign = nand.FormulaPhase(formula, nand.Bands(), range(formula.num_wires))
        counts = [f"{found.queries:,}" for found in (*plans, sign)]
        row(f"{2**depth:,}", *counts, f"{max(seconds):.1f}")


def trained_formulas():
    columns = "leaves", "queries", "least chance (CNOTs)", "with memory", "seconds"
    header("Trained span programs", *columns)
    for depth, queries in [(2, 1), (2, 2), (2, 3), (3, 2), (3, 3), (3, 4), (4, 5)]:
        options = {"formula": nand.Formula.balanced(depth), "num_steps": queries}
        cells, total = [], 0
        for memory in (False, True):
            found, seconds = timed(nand.train_evaluator, **options, memory=memory)
            cnots = nand.evaluate(hard(1, depth), method=found).cnots
            cells.append(f"{found.guarantee:.3f} ({cnots})")
            total += seconds
        row(2**depth, queries, *cells, f"{total:.1f}")


def truth_tables():
    """Time one call on all 256 inputs, and then a call for each. Neither finds circuits cached."""
    rows = np.array(list(itertools.product((0, 1), repeat=8)))
    header("A truth table of 256 rows, in seconds", "formula", "one call", "256 calls", "share")
    for formula in (nand.Formula.balanced(3), nand.Formula("(a & b | c & ~d) & (e | f) | g & h")):
        evaluate = partial(nand.evaluate, formula=formula)
        evaluate(rows[0])
        table, together = timed(evaluate, rows)
        singles, apart = timed(list, map(evaluate, rows))
        assert np.allclose(*([r.probability for r in results] for results in (table, singles)))
        row(
            f"`{formula!r}`".replace("|", r"\|"),
            f"{together:.2f}",
            f"{apart:.2f}",
            f"{together / apart:.2f}",
        )


if __name__ == "__main__":
    truth_tables()
    queries_figure()
    small_errors()
    trained_formulas()
    read_outs()
