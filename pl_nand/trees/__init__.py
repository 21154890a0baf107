"""Trees: the graphs, their parts, starting angles and templates."""
