"""Any graph: circuits that ask only for its matrix, and the kinds that users bring."""
