"""Graphs and the walks on them, as plain data. Nothing here knows of PennyLane."""
