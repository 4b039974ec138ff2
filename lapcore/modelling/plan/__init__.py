"""A plan as tables, with its costs and its audit, computed without the model."""
