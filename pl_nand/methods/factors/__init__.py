"""Graphs whose walk is that of their factors, side by side."""
