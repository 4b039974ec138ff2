"""What-if analyses.

Each is a generator that yields the runs to solve, gets their results, and returns an Answer. None solves
anything itself, so the same code serves the page, Python and the command line.
"""

# Names and questions alone, so that `lapcore --help` can list them without loading pandas.
ANALYSES = {
    "scenarios": "How do the scenarios compare?",
    "sensitivity": "Does the network hold when demand, freight or fixed costs move?",
    "regret": "Which network is the safest choice across all scenarios?",
    "new-sites": "Would a new RDC pay?",
    "site-count": "What do more or fewer RDCs cost, and what service do they give?",
    "overrule": "What does it cost to overrule the optimum on each site?",
    "baseline": "Does the model reproduce what was really shipped and spent?",
    "clustering-error": "Does the answer hold on the original customers?",
}
TITLES = {
    "scenarios": "Scenarios",
    "sensitivity": "Sensitivity",
    "regret": "Regret",
    "new-sites": "New sites",
    "site-count": "Number of RDCs",
    "overrule": "Overruling",
    "baseline": "Baseline",
    "clustering-error": "Clustering error",
}
