"""Trainable PennyLane templates for quantum walks, and for evaluating formulas with them."""

import importlib
from types import ModuleType

from pl_nand.coined.templates import CoinedWalk
from pl_nand.coined.walks import coined_walk, szegedy_walk
from pl_nand.compiler.evolve import evolve
from pl_nand.export import to_qasm
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.evaluation import Evaluation, evaluate
from pl_nand.formulas.evaluator import Evaluator
from pl_nand.formulas.oracles.bits import Bands
from pl_nand.formulas.oracles.templates import BitOracle, GroverWalk, OracleEvolution
from pl_nand.formulas.runway import routes as _runway_routes  # noqa: F401  It registers them.
from pl_nand.formulas.runway.graph import NandGraph
from pl_nand.formulas.runway.parts import best_order, walk_steps
from pl_nand.formulas.runway.templates import NandWalk, WavePacket
from pl_nand.formulas.span.amplified_walk import AmplifiedFormulaWalk, amplified_phases
from pl_nand.formulas.span.formula_phase import FormulaPhase
from pl_nand.formulas.span.formula_walk import FormulaWalk, formula_phases
from pl_nand.formulas.training import train_evaluator
from pl_nand.lattices.graph import Circulant, Lattice
from pl_nand.lines.fourier import EdgeEvolution, ExactLine, LoopEvolution
from pl_nand.lines.graph import Line, Loop
from pl_nand.lines.templates import LineBlocks, LineEvolution, LineSeam, trotter_steps
from pl_nand.methods.fitted.pattern import FittedEvolution
from pl_nand.methods.signal.block_encoding import BlockEncoding
from pl_nand.methods.splitting.graph_walk import GraphWalk, graph_angles
from pl_nand.networks.network import Network
from pl_nand.networks.product import Product
from pl_nand.outcomes import on_nodes
from pl_nand.preparation import prepare
from pl_nand.refinement.cost import device_cost
from pl_nand.refinement.refine import refine
from pl_nand.refinement.result import Refinement
from pl_nand.resources import Summary, summary
from pl_nand.sampling import Sample, sample
from pl_nand.solvable.graph import Complete, Hypercube
from pl_nand.templates.exact_walk import ExactWalk
from pl_nand.templates.lowering import count_cnots, lower
from pl_nand.templates.saving import load, save
from pl_nand.templates.walk_template import operator_error
from pl_nand.trees.angles import exact_tree_angles, sweep_angles, tree_angles
from pl_nand.trees.glued_graph import GluedTrees
from pl_nand.trees.graph import Tree
from pl_nand.trees.templates import TreeEvolution, TreeSweeps

__version__ = "0.4.0"

__all__ = [
    "AmplifiedFormulaWalk",
    "Bands",
    "BitOracle",
    "BlockEncoding",
    "Circulant",
    "CoinedWalk",
    "Complete",
    "EdgeEvolution",
    "Evaluation",
    "Evaluator",
    "ExactLine",
    "ExactWalk",
    "FittedEvolution",
    "Formula",
    "FormulaPhase",
    "FormulaWalk",
    "GluedTrees",
    "GraphWalk",
    "GroverWalk",
    "Hypercube",
    "Lattice",
    "Line",
    "LineBlocks",
    "LineEvolution",
    "LineSeam",
    "Loop",
    "LoopEvolution",
    "NandGraph",
    "NandWalk",
    "Network",
    "OracleEvolution",
    "Product",
    "Refinement",
    "Sample",
    "Summary",
    "Tree",
    "TreeEvolution",
    "TreeSweeps",
    "WavePacket",
    "amplified_phases",
    "best_order",
    "coined_walk",
    "count_cnots",
    "device_cost",
    "evaluate",
    "evolve",
    "exact_tree_angles",
    "formula_phases",
    "graph_angles",
    "load",
    "lower",
    "on_nodes",
    "operator_error",
    "prepare",
    "refine",
    "sample",
    "save",
    "summary",
    "sweep_angles",
    "szegedy_walk",
    "to_qasm",
    "train_evaluator",
    "tree_angles",
    "trotter_steps",
    "walk_steps",
]


def __getattr__(name: str) -> ModuleType:
    # matplotlib is an extra, so the figures are imported on first use.
    if name == "plot":
        return importlib.import_module("pl_nand.plot")
    raise AttributeError(f"module 'pl_nand' has no attribute {name!r}")
