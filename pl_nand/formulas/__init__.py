"""Evaluating NAND formulas: one read-out per file."""
