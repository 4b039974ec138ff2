"""The modelling module: a study and a scenario in, an audited plan out. It reads no files.

Read it in this order: `study`, `plan`, `formulation`, `solver`, and `solve`, which joins them.
"""
