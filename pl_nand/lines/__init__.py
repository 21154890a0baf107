"""Lines and loops: the graphs, their parts, starting angles and templates."""
