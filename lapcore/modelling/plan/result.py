"""What a solve returns: an audited plan with its costs, or the reasons why there is none."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import pandas as pd

from lapcore.modelling.plan import costs, measures, stock
from lapcore.modelling.plan.movements import Movements
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.plan.released import Stages
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]


@dataclass(frozen=True)
class Finding:
    """One reason why there is no plan.

    Attributes:
        rule: The rule that cannot be kept.
        text: The cause, and the smallest change that would help.
        action: That change in a few words, where a scenario can make it.
        changes: The arguments for `Scenario.replace` that make it.
    """

    rule: str
    text: str
    action: str = ""
    changes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Progress:
    """How far a solve is, for `solve`'s `on_progress`.

    Attributes:
        phase: What it is doing, in words.
        seconds: The time since it began.
        total_cost, bound, gap: Those of its best plan, or None until it has one.
    """

    phase: str
    seconds: float
    total_cost: float | None = None
    bound: float | None = None
    gap: float | None = None


def fingerprint(study: Study, scenario: Scenario) -> str:
    """Equal for equal inputs, so a result with another one is stale. A scenario's name is no input."""
    return hashlib.sha256(f"{study.fingerprint}{scenario.on(study).key}".encode()).hexdigest()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What `solve` returns: an audited plan with its costs, or the reasons why there is none.

    Every figure is derived from `study`, `scenario` and `plan`; only `bound` is the solver's. With no plan,
    the amounts are None, the collections are empty, and `problems` says why.

    Attributes:
        status: optimal (within the gap asked for), feasible, infeasible or no_plan.
        study: The study as solved: with the scenario's changes, and clustered if it says so.
        scenario: The scenario, with the model that was used.
        fingerprint: Equal for results of the same study and scenario.
        plan: The `Plan`, or None.
        bound: No plan has a lower `objective`.
        findings: A `Finding` for each reason why there is no plan.
        notes: What a reader of the plan should know.
        seconds: How long the solve took.
        timings: The seconds to build, solve and audit.
    """

    status: Status
    study: Study
    scenario: Scenario
    fingerprint: str
    plan: Plan | None = None
    bound: float | None = None
    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()
    seconds: float = 0.0
    timings: Mapping[str, float] = field(default_factory=dict)

    def changed(self, **changes: Any) -> Self:
        """A copy with other fields. It keeps what has been worked out from those that are the same."""
        copy = replace(self, **changes)
        if not changes.keys() & {"study", "scenario"}:
            worked_out = ["network"] if "plan" in changes else ["network", "ledger", "costs"]
            vars(copy).update({name: vars(self)[name] for name in worked_out if name in vars(self)})
        return copy

    @cached_property
    def network(self) -> Network:
        """The study's sites, lanes and demand as the scenario sees them."""
        return self.plan.network if self.plan else Network.of(self.study, self.scenario)

    @property
    def movements(self) -> Movements:
        """The plan's flows with their lanes' costs, distances and timing."""
        return self._plan.movements

    @property
    def flows(self) -> Stages:
        """The same as the plan's production, transfers, deliveries and returns, and the opening backlog."""
        return self._plan.stages

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """Every cost, by key, site, product and period."""
        return costs.ledger(self._plan)

    @cached_property
    def costs(self) -> dict[str, float]:
        """The amount of each cost that the model and its inputs have, by key."""
        if self.plan is None:
            return {}
        totals = self.ledger.groupby("cost").amount.sum()
        return {cost.key: float(totals.get(cost.key, 0.0)) for cost in costs.costs_in(self.network)}

    @cached_property
    def one_off_costs(self) -> dict[str, float]:
        """The costs of opening, resizing and closing sites that `total_cost` does not hold."""
        if self.plan is None:
            return {}
        changes = costs.site_changes(self.plan)
        beside = changes[~changes.in_total]
        return {key: float(beside.amount[beside.cost == key].sum()) for key in ("opening", "closing")}

    @property
    def total_cost(self) -> float | None:
        """The sum of `costs`."""
        return None if self.plan is None else sum(self.costs.values())

    @property
    def logistics_cost(self) -> float | None:
        """The total less production."""
        return (
            None
            if self.plan is None
            else sum(cost for key, cost in self.costs.items() if key != "production")
        )

    @property
    def late_quantity(self) -> float | None:
        """How much leaves one period late."""
        return None if self.plan is None else float(self.plan.flows.late_quantity.sum())

    @cached_property
    def stock_value(self) -> float | None:
        """The working capital in safety, cycle and built-ahead stock: its mean over the periods."""
        return None if self.plan is None else stock.stock_value(self.plan)

    @cached_property
    def co2_kg(self) -> float | None:
        """What transport emits over the horizon. None where no rate has a factor."""
        if self.plan is None or self.study.rates.co2_per_unit_km.isna().all():
            return None
        return float(measures.emissions(self.plan).kg.sum())

    @cached_property
    def targets(self) -> list[dict[str, Any]]:
        """Each service target's share, within_km, within_days and area, and the share that is `reached`."""
        if (plan := self.plan) is None:
            return []
        return [vars(t) | {"reached": measures.share_reached(plan, t)} for t in self.network.targets]

    @property
    def objective(self) -> float | None:
        """The total plus the late penalty, which steers the plan but is not money."""
        total, late = self.total_cost, self.late_quantity
        return None if total is None or late is None else total + late * self.network.late_penalty

    @property
    def gap(self) -> float | None:
        """How much better the best plan could be, as a share of the logistics cost."""
        objective = self.objective
        if objective is None or self.bound is None:
            return None
        return max(objective - self.bound, 0.0) / max(self.logistics_cost or 0.0, 1.0)

    @property
    def open_sites(self) -> list[str]:
        """The sites that are open in any period. Plants are among them only under the network model."""
        return [] if self.plan is None else sorted(self.plan.open_sites.site.unique())

    @property
    def sizes(self) -> dict[str, str]:
        """The size of each open site that does not keep today's."""
        return {} if self.plan is None else dict(self.plan.sizes.to_numpy().tolist())

    @property
    def problems(self) -> list[str]:
        """The texts of the `findings`."""
        return [finding.text for finding in self.findings]

    def summary(self) -> dict[str, Any]:
        """The figures, as JSON holds them."""
        names = (
            "status objective total_cost logistics_cost costs one_off_costs late_quantity bound gap "
            "open_sites sizes stock_value co2_kg targets seconds problems"
        )
        return {name: getattr(self, name) for name in names.split()} | {
            "model": self.scenario.model,
            "late_penalty": None if self.plan is None else self.network.late_penalty,
            "notes": list(self.notes),
            "assumptions": self.study.assumptions.assumption.tolist(),
            "timings": dict(self.timings),
        }

    @property
    def _plan(self) -> Plan:
        if self.plan is None:
            raise ValueError(f"This result has no plan: its status is {self.status}.")
        return self.plan

    def __repr__(self) -> str:
        if self.plan is None:
            return f"<Result {self.status}: {' '.join(self.problems)}>"
        return f"<Result {self.status}: total cost {self.total_cost:,.2f}, open {', '.join(self.open_sites)}>"
