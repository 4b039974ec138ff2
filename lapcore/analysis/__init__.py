"""What results mean: comparisons, cost to serve, service and what-ifs."""
