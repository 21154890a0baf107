"""Any formula in about `sqrt(leaves)` queries, by a span program."""
