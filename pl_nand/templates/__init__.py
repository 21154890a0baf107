"""The base class of all templates, and what turns gates into PennyLane's operations."""
