"""The one Pyomo formulation of all five models. Each module adds one feature's variables, rules and costs."""
