"""Figures, maps and reports, drawn from the tables of the analysis."""
