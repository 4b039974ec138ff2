"""The study: its schema, checks, files, scenarios, lanes and clustering."""
