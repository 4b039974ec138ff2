"""The parts of the Solve page and the result pages."""
