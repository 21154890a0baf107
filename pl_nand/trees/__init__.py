"""Binary trees: the graph, its parts, starting angles and templates."""
