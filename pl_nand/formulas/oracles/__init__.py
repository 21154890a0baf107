"""Input bits, and the circuits that query them."""
