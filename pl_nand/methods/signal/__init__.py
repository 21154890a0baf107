"""Block encodings of graphs, and the walk by signal processing on them."""
