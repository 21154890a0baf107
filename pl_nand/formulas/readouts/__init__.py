"""Ways to read a formula's value from a walk, one per file."""
