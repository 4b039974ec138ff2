"""Charts as values, and their Plotly figures."""
