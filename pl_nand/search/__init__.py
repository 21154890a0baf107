"""Finding the cheapest template that meets an error."""
