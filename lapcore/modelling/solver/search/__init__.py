"""Branch and bound over the sites, for models with too many routes to give HiGHS whole."""
