"""Choosing and training the cheapest template for an error."""
