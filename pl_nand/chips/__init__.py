"""Compiling for a chip: its qubits and pairs, where to put the wires, and how to route."""
