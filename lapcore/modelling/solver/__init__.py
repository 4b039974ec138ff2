"""The matrix, the search and the diagnosis: the only users of HiGHS."""
