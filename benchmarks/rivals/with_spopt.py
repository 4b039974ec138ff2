"""A p-median in spopt, on HiGHS as in lapcore: python with_spopt.py STUDY_FOLDER SITES"""

import json
import sys
import time
from pathlib import Path

import pandas as pd
import pulp
from spopt.locate import PMedian


def main(study: Path, sites: int) -> None:
    started = time.perf_counter()
    demand = pd.read_csv(study / "demand.csv").groupby("customer").quantity.sum()
    lanes = pd.read_csv(study / "lanes.csv")
    costs = lanes[lanes.to.isin(demand.index)].pivot(index="to", columns="from", values="unit_cost")
    read = time.perf_counter()
    model = PMedian.from_cost_matrix(costs.to_numpy(), demand[costs.index].to_numpy(), p_facilities=sites)
    built = time.perf_counter()
    model.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    timings = {"read": read - started, "build": built - read, "solve": time.perf_counter() - built}
    print(json.dumps({"objective": model.problem.objective.value(), "timings": timings}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
