"""Circuits with open angles, and their small matrices. Nothing here knows of PennyLane."""
