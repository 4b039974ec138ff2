"""From the solver's numbers to a plan's tables."""

import pandas as pd

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.solver.matrix import Program
from lapcore.modelling.study.distances import Floats

_NOISE = 1e-9  # in the solver's units: what is left of a subtraction, not a flow
_LANE = ["product", "period", "mode", "lead_days", "quantity"]


def plan_of(instance: Instance, program: Program, x: Floats) -> Plan:
    def with_quantity(rows: pd.DataFrame, variable: str) -> pd.DataFrame:
        values = x[program.variables[variable].span]
        return rows.assign(quantity=values * instance.quantity_unit)[values > _NOISE].reset_index(drop=True)

    def at_depots(variable: str, period: str) -> pd.DataFrame:
        types = {"depot": "str", "product": "str", period: "int64"}
        keys = pd.DataFrame(program.variables[variable].keys, columns=list(types))
        return with_quantity(keys.astype(types), variable)

    opened = [key for key, column in program.open_columns.items() if key[1] >= 1 and x[column] > 0.5]
    shares = x[program.share_columns]
    sent = instance.routes.assign(quantity=instance.routes.quantity * shares)[shares > _NOISE]
    sent = _with_late_quantity(sent, at_depots("late", "leaves"))
    return Plan(
        open_sites=pd.DataFrame(opened, columns=["site", "period"]).astype(
            {"site": "str", "period": "int64"}
        ),
        production=with_quantity(instance.production, "made")[["plant", "cdc", *_LANE]],
        transfers=with_quantity(instance.transfers, "moved")[["cdc", "depot", *_LANE]],
        deliveries=sent[["depot", "customer", *_LANE, "late_quantity"]],
        stock=at_depots("stock", "period"),
        returns=with_quantity(instance.returns, "returned")[["depot", "cdc", "product", "quantity"]],
    )


def _with_late_quantity(sent: pd.DataFrame, late: pd.DataFrame) -> pd.DataFrame:
    """Hand each depot's backlog to its customers, the largest deliveries first, so that the fewest wait."""
    key = ["depot", "product", "leaves"]
    sent = sent.merge(late.rename(columns={"quantity": "backlog"}), how="left", on=key)
    waiting = sent[sent.backlog > 0].sort_values("quantity", ascending=False, kind="stable")
    left = waiting.backlog - (waiting.groupby(key).quantity.cumsum() - waiting.quantity)
    share = left.clip(upper=waiting.quantity).where(left > _NOISE * waiting.backlog, 0.0)
    return sent.assign(late_quantity=share.reindex(sent.index, fill_value=0.0).astype(float))
