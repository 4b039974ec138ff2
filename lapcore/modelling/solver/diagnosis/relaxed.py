"""Says, in the user's terms, what had to give in the relaxed model."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.diagnosis.elastic import SITE_LIMITS, Give, Stretched, stretch
from lapcore.modelling.solver.diagnosis.merging import with_like_demands_merged
from lapcore.modelling.solver.diagnosis.quick import more_capacity
from lapcore.modelling.solver.diagnosis.reach import cold_start
from lapcore.modelling.solver.highs import Deadline
from lapcore.modelling.solver.matrix import Indexes, Program, compile_program
from lapcore.modelling.wording import amount, counted, in_periods, listed

LARGE = 1_000  # routes: with more, orders are split in the relaxed model, or it would take minutes
_ROOM_FOR_WHOLE_ORDERS = 1.05
_SECONDS, _SECONDS_IF_EXPLAINED = 30.0, 10.0
_WOULD = {
    "throughput_capacity": "ship {}",
    "storage_capacity": "store {}",
    "max_customers": "serve {} customers",
}


def with_relaxed_findings(
    instance: Instance, known: list[Finding], unit: str, deadline: Deadline
) -> list[Finding]:
    """The `known` causes, and any others that would be left once those are mended."""
    if not deadline.left:
        return known
    network, large = instance.network, len(instance.routes) > LARGE
    mergeable = large and network.sites.max_customers.isna().all()
    simpler, groups = with_like_demands_merged(instance) if mergeable else (instance, None)
    program = compile_program(simpler)
    shared = stretch(
        simpler, program, deadline.within(_SECONDS_IF_EXPLAINED if known else _SECONDS), split=True
    )
    if shared is None or (known and not shared.gives):
        return known
    splitting = network.scenario.sourcing == "split"
    whole = None if splitting or large else stretch(instance, program, deadline.within(_SECONDS), split=False)
    telling = _Telling(instance, program, whole or shared, unit, groups, exact=splitting or bool(whole))
    if not shared.gives and not splitting and (whole is None or whole.gives):
        split = instance.routes[:0] if mergeable else _split_routes(instance, program, shared)
        return [
            _single_sourcing(network.scenario.sourcing, split, unit),
            *(replace(other, text=f"Or, with no order split: {other.text}") for other in telling.findings()),
        ]
    findings = list(known)
    for finding in telling.findings():
        same = [old for old in known if old.rule == finding.rule]
        if finding.rule == "production_capacity" and same:
            if finding.changes.get("capacity_factor", 0) > same[0].changes.get("capacity_factor", math.inf):
                findings[findings.index(same[0])] = finding
        elif not (same or (finding.rule == "demand" and known)):
            findings.append(finding)
    return findings


def _split_routes(instance: Instance, program: Program, shared: Stretched) -> pd.DataFrame:
    shares = shared.x[program.share_columns]
    return instance.routes[(shares > 1e-6) & (shares < 1 - 1e-6)]


def _single_sourcing(kind: str, split: pd.DataFrame, unit: str) -> Finding:
    text = f"Only {kind} sourcing is to blame: there is a plan if orders may be split between depots"
    for order in split.nlargest(1, "quantity").itertuples():
        text += f", such as the {amount(order.quantity, unit)} for {order.customer} in period {order.period}"
    return Finding("sourcing", f"{text}.", "Let orders be split", {"sourcing": "split"})


class _Telling:
    def __init__(
        self,
        instance: Instance,
        program: Program,
        stretched: Stretched,
        unit: str,
        groups: Indexes | None,
        exact: bool,
    ) -> None:
        """`groups` is each demand's `sourcing` row, where merged. Unless `exact`, orders were split."""
        self._instance, self._network, self._program = instance, instance.network, program
        self._stretched, self._unit, self._groups = stretched, unit, groups
        self._room = 1.0 if exact else _ROOM_FOR_WHOLE_ORDERS
        self._excess = program.activity(stretched.x) - program.row_upper

    def findings(self) -> Iterator[Finding]:
        yield from self._site_count()
        yield from self._production()
        yield from self._site_limits()
        yield from self._unserved()

    def _amount(self, scaled: float) -> str:
        return amount(scaled * self._instance.quantity_unit, self._unit, up=True)

    def _periods(self, give: Give) -> str:
        block = self._program.rules[give.rule]
        return in_periods(
            block.keys[row - block.span.start][1] for row in give.rows[self._excess[give.rows] > 1e-7]
        )

    def _site_count(self) -> Iterator[Finding]:
        for give in self._stretched.of("site_count"):
            wanted = self._network.scenario.open_rdcs or 0
            nearest = round(wanted + give.amount * give.weights[0])
            text = (
                f"No network of {counted(wanted, 'RDC')} serves all demand in time and within the sites' "
                f"limits. The nearest number that does is {nearest}."
            )
            yield Finding("site_count", text, f"Ask for {counted(nearest, 'RDC')}", {"open_rdcs": nearest})

    def _production(self) -> Iterator[Finding]:
        for give in self._stretched.of("production_capacity"):
            short = self._amount(self._excess[give.rows].clip(0).sum())
            text = (
                "Production capacity is too small, given where and when goods can be made and stored: a plan "
                f"would start {short} beyond it in {self._periods(give)}."
            )
            yield more_capacity(self._network, text, 1 + give.amount)
        if idle := self._stretched.of("idle_plant"):
            keys = [give.key for give in idle if isinstance(give.key, tuple)]
            plants = listed([plant or "Production" for plant in dict.fromkeys(plant for plant, _ in keys)])
            text = (
                f"{plants} has no capacity in {in_periods(t for _, t in keys)}, and a plan needs "
                f"{self._amount(sum(give.amount for give in idle))} from it then."
            )
            yield more_capacity(self._network, text, math.inf)

    def _site_limits(self) -> Iterator[Finding]:
        scenario, sentences, factors = self._network.scenario, {}, {}
        for give in self._stretched.of(*SITE_LIMITS):
            column = SITE_LIMITS[give.rule]
            scale, unit = (1, "") if column == "max_customers" else (self._instance.quantity_unit, self._unit)
            limit = self._network.sites.loc[give.key, column]
            needed = limit + give.amount * scale
            factors[column, give.key] = needed / limit if limit and column != "max_customers" else math.inf
            sentences[column, give.key] = (
                f"{give.key} would have to {_WOULD[column].format(amount(needed, unit, up=True))} in "
                f"{self._periods(give)}, and its {column} is {amount(limit, unit)}."
            )
        for column in dict.fromkeys(column for column, _ in sentences):
            mine = [key for key in sentences if key[0] == column]
            text = " ".join(sentences[key] for key in mine[:4])
            if len(mine) > 4:
                text += f" The same goes for {listed([str(site) for _, site in mine[4:]])}."
            shut = list(self._network.forced.index[self._network.forced.eq(0).any(axis="columns")])
            text += f" Raise that limit, or {f'let {listed(shut)} open' if shut else 'add a site'}."
            if math.isinf(factor := max(factors[key] for key in mine)):
                yield Finding(column, text)
                continue
            percent = math.ceil(round(1000 * (factor * self._room - 1), 3)) / 10
            changes = {"site_capacity_factor": scenario.site_capacity_factor * (1 + percent / 100)}
            yield Finding(column, text, f"Raise all sites' capacities by {percent:,g}%", changes)

    def _unserved(self) -> Iterator[Finding]:
        demand, keys = self._network.demand, [give.key for give in self._stretched.of("sourcing")]
        rows = demand.customer if self._network.scenario.sourcing == "fixed" else demand.index
        unserved = demand[pd.Index(rows if self._groups is None else self._groups).isin(keys)]
        too_soon = [] if self._network.horizon.repeating else list(cold_start(self._network, unserved))
        yield from too_soon
        if len(unserved) and not too_soon:
            yield Finding(
                "demand",
                f"Goods cannot get to {listed(list(unserved.customer.unique()))} for "
                f"{in_periods(unserved.period)}, whatever the capacities. Check the lanes to the depots "
                "that serve there, and their opening stock.",
            )
        for give in self._stretched.of("opening_backlog"):
            text = (
                f"{give.key} must ship its opening backlog in the first period, and is "
                f"{self._amount(give.amount)} short then, since nothing that is made can arrive so soon. "
                "Give it that much more opening stock."
            )
            yield Finding("opening_backlog", text)
