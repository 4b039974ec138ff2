"""Saved work, and the processes that solve."""
