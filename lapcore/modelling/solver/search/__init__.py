"""The search for the best solution of a program: over sites first, then over routes."""
