"""Findings with their charts and tables, for pages and reports alike."""
