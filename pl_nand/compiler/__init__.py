"""`evolve`: describe the graph, collect the routes on offer, search them, check the winner."""
