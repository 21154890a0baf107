"""Any graph as a few matchings and a potential."""
