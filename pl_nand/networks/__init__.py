"""The user's graph: where it comes from, and which known kind it is. No circuits."""
