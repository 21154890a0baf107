"""All that depends on the version of PennyLane or of a plugin."""
