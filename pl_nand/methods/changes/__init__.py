"""A known kind of graph with marked nodes, changed edges or a potential."""
