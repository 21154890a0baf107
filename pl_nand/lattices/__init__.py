"""Lattices and circulants: the graphs, their hoppings as gates, and their small matrices."""
