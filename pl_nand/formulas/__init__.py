"""Boolean formulas, and the walks that evaluate them."""
