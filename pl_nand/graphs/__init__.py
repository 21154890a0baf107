"""Nodes, edges and the basis states that encode them. Nothing here knows of PennyLane."""
