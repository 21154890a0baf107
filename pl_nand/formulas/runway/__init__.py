"""The paper's graph for a NAND formula, a tree on a runway, and the walks on it."""
