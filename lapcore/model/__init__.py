"""The formulation and its solution: the only package that imports Pyomo and HiGHS."""
