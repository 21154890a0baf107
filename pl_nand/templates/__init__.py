"""One PennyLane operation per file, on the base class in `template`."""

from pl_nand.templates.bit_oracle import BitOracle
from pl_nand.templates.edge_evolution import EdgeEvolution
from pl_nand.templates.grover_walk import GroverWalk
from pl_nand.templates.kernel_reflection import KernelReflection
from pl_nand.templates.line_blocks import LineBlocks
from pl_nand.templates.line_evolution import LineEvolution
from pl_nand.templates.loop_evolution import LoopEvolution
from pl_nand.templates.nand_walk import NandWalk
from pl_nand.templates.oracle_evolution import OracleEvolution
from pl_nand.templates.rules import register_rules
from pl_nand.templates.template import Template
from pl_nand.templates.tree_evolution import TreeEvolution
from pl_nand.templates.tree_sweeps import TreeSweeps
from pl_nand.templates.wave_packet import WavePacket

TEMPLATES: tuple[type[Template], ...] = (
    BitOracle,
    EdgeEvolution,
    GroverWalk,
    KernelReflection,
    LineBlocks,
    LineEvolution,
    LoopEvolution,
    NandWalk,
    OracleEvolution,
    TreeEvolution,
    TreeSweeps,
    WavePacket,
)

register_rules(TEMPLATES)
