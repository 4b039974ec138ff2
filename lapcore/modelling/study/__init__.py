"""A study as values: its schema, checks, scenarios, lanes, distances and clustering."""
