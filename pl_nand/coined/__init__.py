"""Discrete-time walks: a coin among each node's arcs, and then a shift along them."""
