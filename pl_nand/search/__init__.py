"""Finding the cheapest walk that meets an error."""
