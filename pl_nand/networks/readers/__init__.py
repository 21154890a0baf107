"""Graphs in files. `formats.read_graph` tells the format, and hands the text to its reader."""
