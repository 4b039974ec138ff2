"""The one Pyomo formulation of all models: a backbone of sites, flows and sourcing, and the `features`."""
