"""Scenarios to begin with, for a study that has none."""

from lapcore.analysis.what_if.changes import change
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study

_GROWTH, _DECLINE, _DEARER, _LOCAL_GROWTH = 1.05, 0.9, 1.25, 1.3


def typical_scenarios(study: Study, base: Scenario) -> list[Scenario]:
    """What most boards ask about: more and less demand, dearer freight and rents, one area booming."""
    scenarios = [
        base.replace(name=name, **{field: round(getattr(base, field) * factor, 6)})
        for name, field, factor in (
            ("Growth", "demand_factor", _GROWTH),
            ("Downturn", "demand_factor", _DECLINE),
            ("Dear freight", "freight_factor", _DEARER),
            ("Dear rents", "fixed_cost_factor", _DEARER),
        )
    ]
    areas = study.demand.customer.map(study.customers.set_index("customer").area)
    demand = study.demand.quantity.groupby(areas).sum().drop("", errors="ignore")
    if len(demand) > 1:
        area = str(demand.idxmax())
        factors = {**base.area_factors, area: round(base.area_factors.get(area, 1) * _LOCAL_GROWTH, 6)}
        scenarios.append(base.replace(name=f"{area} {change(_LOCAL_GROWTH)}", area_factors=factors))
    if len(study.targets if base.targets is None else base.targets):  # what do the targets cost?
        scenarios.append(base.replace(name="No service targets", targets=()))
    return scenarios
