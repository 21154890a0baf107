"""The best chance that any quantum algorithm can have on a balanced formula, in a few queries.

    pip install cvxpy
    python benchmarks/optima.py

After t queries, an algorithm's state is a polynomial of degree t in the input's signs. The inner
products of its coefficients form a positive matrix. A query splits that into a positive part for
each leaf and one that asks nothing, and so does the last measurement for each answer. That is a
semidefinite programme.
"""

import itertools

import cvxpy
import numpy as np
from report import header, row


def best_chance(depth, queries):
    leaves = 2**depth
    gram, monomials = np.ones((1, 1)), [0]
    constraints = []
    for degree in range(1, queries + 1):
        longer = [subset for subset in range(2**leaves) if subset.bit_count() <= degree]
        asked = [0, *(1 << leaf for leaf in range(leaves))]
        parts = [cvxpy.Variable(gram.shape, PSD=True) for _ in asked]
        constraints.append(sum(parts) == gram)
        moves = [np.equal.outer(longer, np.array(monomials) ^ leaf).astype(float) for leaf in asked]
        gram = sum(move @ part @ move.T for move, part in zip(moves, parts, strict=True))
        monomials = longer

    answers, chance = [cvxpy.Variable(gram.shape, PSD=True) for _ in range(2)], cvxpy.Variable()
    constraints.append(sum(answers) == gram)
    for number, bits in enumerate(itertools.product((0, 1), repeat=leaves)):
        signs = np.array([(-1) ** (subset & number).bit_count() for subset in monomials])
        constraints.append(signs @ answers[value_of(bits)] @ signs >= chance)
    problem = cvxpy.Problem(cvxpy.Maximize(chance), constraints)
    problem.solve(cvxpy.SCS, eps=1e-5, max_iters=10_000)
    return problem.value, problem.status


def value_of(bits):
    half = len(bits) // 2
    return 1 - value_of(bits[:half]) * value_of(bits[half:]) if half else bits[0]


if __name__ == "__main__":
    header("The best chance of any algorithm", "leaves", "queries", "chance", "solver's status")
    for depth, queries in [(2, 1), (2, 2), (3, 2), (3, 3)]:
        chance, status = best_chance(depth, queries)
        row(2**depth, queries, f"{chance:.4f}", status)
