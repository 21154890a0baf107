"""Errors, costs, optimisers and saved results."""
