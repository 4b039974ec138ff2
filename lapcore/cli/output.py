"""Exit statuses and JSON output."""

import json
from typing import Any

DONE, BAD_INPUT, INFEASIBLE, NO_PLAN, INTERRUPTED = 0, 2, 3, 4, 130
EXIT_STATUS = {"optimal": DONE, "feasible": DONE, "infeasible": INFEASIBLE, "no_plan": NO_PLAN}


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))
