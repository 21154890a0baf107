"""How far a circuit is from the walk, and how that is known."""
