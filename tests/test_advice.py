"""A message's advice works when it is followed to the letter.

Each case is a call that fails or warns, the advice that its message must hold, and the call to make
instead. The advice is pasted into that call at the ``@``.
"""

import math
import re
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand

FILES = {
    "edges.csv": "a,b\nb,c\n",
    "square.txt": "1 2 0\n2 0 1\n0 1 3\n",
    "named.csv": "source,target,km,lanes\n0,1,2.5,1\n1,2,4,2\n",
    "gap.csv": "0,1,2.5\n1,2,\n2,3,1.5\n",
    "neighbours.txt": "0 1 2 3\n1 2\n2 3 4 5 6\n",
    "numbered.txt": "0 5 7\n1 7 9\n2 9 11\n3 11 5\n4 5 9\n",
    "arrows.txt": "1 -> 2\n2 -> 3\n",
    "metis.txt": "4 4\n2 3\n1 3\n1 2 4\n3\n",
    "arcs.net": "*Vertices 3\n*Arcs\n1 2\n2 3\n",
    "twice.net": "*Vertices 3\n*Edgeslist\n1 2\n2 1 3\n3 2\n",
    "triangle.csv": ",a,b,c\na,0,1,2\nb,0,0,3\nc,0,0,0\n",
    "formula.cnf": "p cnf 2 1\n1 -2 0\n",
}

FIRST_OF_A_BATCH = "op.with_angles(*(angles[0] for angles in op.data))"

CASES = [
    # Graphs
    ("Network('edges.csv')", "Network.load", "@('edges.csv')"),
    ("Network(edges)", "networkx.Graph(edges)", "Network(@)"),
    ("Network(np.triu(A))", "(A + A.conj().T) / 2", "Network(@)"),
    ("Network(directed)", "to_undirected()", "Network(directed.@)"),
    ("Network(with_capitals)", "weight='Weight'", "Network(with_capitals, @)"),
    ("Network(with_capitals)", "weight=None", "Network(with_capitals, @)"),
    ("Line(3).with_edges({(1, 1): 2})", "with_potential", "Line(3).@({1: 2})"),
    (
        "Lattice((2,), 'chain', energies=[1, 2])",
        "with_potential",
        "Lattice((2,), 'chain').@([1, 2])",
    ),
    *(
        (call.format("(op := LoopEvolution([1, 2], [0, 1]))"), FIRST_OF_A_BATCH, call.format("@"))
        for call in ("to_qasm({})", "operator_error({}, 1)")
    ),
    # Files
    ("Network.load('square.txt')", "format='matrix'", "Network.load('square.txt', @)"),
    ("Network.load('named.csv')", "weight='km'", "Network.load('named.csv', @)"),
    ("Network.load('named.csv')", "weight=None", "Network.load('named.csv', @)"),
    ("Network.load('gap.csv')", "weight=None", "Network.load('gap.csv', @)"),
    ("Network.load('neighbours.txt')", "format='adjlist'", "Network.load('neighbours.txt', @)"),
    ("Network.load('numbered.txt')", "columns=(1, 2)", "Network.load('numbered.txt', @)"),
    ("Network.load('square.txt')", "format='edgelist'", "Network.load('square.txt', @)"),
    ("Network.load('arrows.txt')", "columns=(0, 2)", "Network.load('arrows.txt', @)"),
    ("Network.load('metis.txt')", "format='metis'", "Network.load('metis.txt', @)"),
    *(
        (f"Network.load({name!r})", "undirected=True", f"Network.load({name!r}, @)")
        for name in ("arcs.net", "twice.net", "triangle.csv")
    ),
    ("Network.load('western.csv')", "encoding='cp1252'", "Network.load('western.csv', @)"),
    ("Network.load('formula.cnf')", "Formula.load", "@('formula.cnf')"),
    ("Network.load('op.json')", "nand.load", "@('op.json')"),
    ("Refinement.load('op.json')", "nand.load", "@('op.json')"),
    ("load('result.json')", "Refinement.load", "@('result.json')"),
    ("save(refine(op, 1), 'new.json')", "save", "refine(op, 1).@('new.json')"),
    # evolve
    ("evolve(Line(64), trainable)", "max_time=", "evolve(Line(64), trainable, @0.2)"),
    ("evolve(Line(33), trainable)", "math.inf", "evolve(Line(33), trainable, max_time=@)"),
    ("evolve(Line(4), 2, max_time=1)", "max_time", "evolve(Line(4), 2, @=2)"),
    ("evolve(Line(4), 1, controlled='c')", "qp.ctrl", "@(evolve(Line(4), 1), 'c')"),
    ("evolve(Line(4), 1, chip=[(0, 1)], coupling=[])", "chip=", "evolve(Line(4), 1, @[(0, 1)])"),
    ("evolve(grid, 0.01)", 'layout="cheapest"', "evolve(Network(grid, @), 0.01)"),
    ("evolve(grid, 0.01)", "work_wires", "evolve(grid, 0.01, @=range(12, 24))"),
    ("ExactWalk(1, Line(4), range(2))", "evolve", "@(Line(4), 1)"),
    # Templates and refining
    ("op.with_angles()", "op.with_angles(*op.data)", "@"),
    ("cost()", "cost(*op.data)", "@"),
    (
        "TreeEvolution(*op.data, range(3), weights=range(6))",
        "TreeSweeps",
        "@(sweep_angles(2, 1), range(3), weights=range(6))",
    ),
    (
        "NandWalk(np.ones((1, 5)), runway, range(4))",
        "walk_steps",
        "NandWalk(@(runway, 1), runway, range(4))",
    ),
    ("BitOracle([(0, 2)] * 2 + [1, 1], range(3))", "Bands", "BitOracle(@((0, 2)), range(3))"),
    (
        "OracleEvolution(1, oracle, range(2), work_wires=[2]).decomposition()",
        "oracle_wires=",
        "OracleEvolution(1, oracle, range(2), work_wires=[2], @['x']).decomposition()",
    ),
    # Formulas
    ("evaluate('10', formula='a & b')", "Formula('a & b')", "evaluate('10', formula=@)"),
    ("Formula(Path('formula.cnf'))", "Formula.load", "@(Path('formula.cnf'))"),
    ("evaluate(Bands((0, 2)))", "Formula.balanced(depth)", "evaluate(Bands((0, 2)), formula=@)"),
    ("evaluate('01' * 1024)", "method='span'", "evaluate('1' * 2048, @)"),
    (
        "evaluate('100', formula=formula, method='scattering')",
        "method='span'",
        "evaluate('100', formula=formula, @)",
    ),
    (
        "formula_phases(formula, 0.999999)",
        "amplified_phases(formula, 0.999999)",
        "AmplifiedFormulaWalk(*@, formula, '100', range(3))",
    ),
    (
        "formula_phases(formula, 0.999999)",
        "success=0.999999",
        "evaluate('100', formula=formula, @)",
    ),
    ("train_evaluator(xor, 1)", "formula=Formula('a ^ b')", "train_evaluator(@, num_steps=1)"),
    (
        "train_evaluator(1, 1, memory=True)",
        "formula=Formula.balanced(1)",
        "train_evaluator(@, num_steps=1, memory=True, restarts=0)",
    ),
    ("train_evaluator(formula=Formula.balanced(5), num_steps=1)", "formula_phases", "@(formula)"),
]
SLOW = {"math.inf", 'layout="cheapest"', "work_wires"}
"""The advice that starts a long search."""


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    """What the calls may name. They run in a folder that holds the files."""
    op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=range(3))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("advice"))
        for name, text in FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        Path("western.csv").write_text("Zoë,René\nRené,Åsa\n", encoding="cp1252")
        nand.save(op, "op.json")
        nand.refine(op, 1.0).save("result.json")
        yield vars(nand) | {
            **{"nand": nand, "networkx": nx, "nx": nx, "np": np, "qp": qp, "math": math},
            "Path": Path,
            "A": np.triu(np.ones((3, 3))),
            "edges": [(0, 1), (1, 2), (2, 3)],
            "directed": nx.DiGraph([(0, 1), (1, 2)]),
            "with_capitals": nx.Graph([(0, 1, {"Weight": 2.0})]),
            "grid": nx.grid_2d_graph(65, 33),
            "trainable": qp.numpy.array(0.1),
            "op": op,
            "cost": nand.device_cost(op, 1.0, "lightning.qubit"),
            "runway": nand.NandGraph("01", 8),
            "oracle": lambda wires: qp.CNOT(["x", wires[0]]),
            "formula": nand.Formula("a & (b | ~c)"),
            "xor": nand.Formula("a ^ b"),
            "depth": 2,
        }


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    ("call", "advice", "instead"),
    [
        pytest.param(*case, id=case[0], marks=[pytest.mark.slow] if case[1] in SLOW else [])
        for case in CASES
    ],
)
def test_the_advice_works(call, advice, instead, names):
    with warnings.catch_warnings(action="error"):
        with pytest.raises((TypeError, ValueError, UserWarning), match=re.escape(advice)):
            eval(call, own := dict(names))
        eval(instead.replace("@", advice), own)
