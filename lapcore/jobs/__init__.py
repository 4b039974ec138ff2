"""Solver processes, batches and Dask."""
