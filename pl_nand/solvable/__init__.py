"""Hypercubes, complete graphs and complete bipartite ones, whose walks are exact and cheap."""
