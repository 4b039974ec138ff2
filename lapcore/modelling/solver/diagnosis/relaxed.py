"""Says, in the user's terms, which slack the elastic program needed."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.feature import Limit
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.deadline import Deadline, OutOfTime
from lapcore.modelling.solver.diagnosis.elastic import ElasticSolution, Slack, solve_elastic
from lapcore.modelling.solver.diagnosis.merging import with_like_demands_merged
from lapcore.modelling.solver.diagnosis.quick import more_capacity
from lapcore.modelling.solver.diagnosis.reach import beyond_production, cold_start, opens_a_way
from lapcore.modelling.solver.matrix import Indexes
from lapcore.modelling.solver.program import Program, compile_program
from lapcore.modelling.study.network import Network
from lapcore.modelling.wording import amount, counted, in_periods, listed

LARGE = 1_000  # routes: with more, orders are split in the relaxed model, or it would take minutes
_ROOM_FOR_WHOLE_ORDERS = 1.05
_SECONDS, _SECONDS_IF_EXPLAINED = 30.0, 10.0
_NAMED = 4


def with_relaxed_findings(
    instance: Instance, known: list[Finding], unit: str, deadline: Deadline
) -> list[Finding]:
    """The `known` causes, and any others that would be left once those are mended."""
    if not deadline.left:
        return known
    network, large = instance.network, len(instance.routes) > LARGE
    mergeable = large and all(feature.by_quantity for feature in instance.features)
    simpler, groups = with_like_demands_merged(instance) if mergeable else (instance, None)
    try:
        program = compile_program(simpler, deadline)
    except OutOfTime:
        return known
    shared = solve_elastic(
        simpler, program, deadline.within(_SECONDS_IF_EXPLAINED if known else _SECONDS), split=True
    )
    if shared is None or (known and not shared.slacks):
        return known
    splitting = network.scenario.sourcing == "split"
    whole = (
        None
        if splitting or large
        else solve_elastic(instance, program, deadline.within(_SECONDS), split=False)
    )
    explanation = _Explanation(
        instance, program, whole or shared, unit, groups, exact=splitting or bool(whole)
    )
    if not shared.slacks and not splitting and (whole is None or whole.slacks):
        split = instance.routes[:0] if mergeable else _split_routes(instance, program, shared)
        return [
            _single_sourcing(network.scenario.sourcing, split, unit),
            *(
                replace(other, text=f"Or, with no order split: {other.text}")
                for other in explanation.findings(deadline)
            ),
        ]
    findings = list(known)
    for finding in explanation.findings(deadline):
        same = [old for old in known if old.rule == finding.rule and not opens_a_way(old)]
        if finding.rule == "production_capacity" and same:
            if finding.changes.get("capacity_factor", 0) > same[0].changes.get("capacity_factor", math.inf):
                findings[findings.index(same[0])] = finding
        elif not (same or (finding.rule == "demand" and known)):
            findings.append(finding)
    return findings


def _split_routes(instance: Instance, program: Program, shared: ElasticSolution) -> pd.DataFrame:
    shares = shared.x[program.share_columns]
    return instance.routes[(shares > 1e-6) & (shares < 1 - 1e-6)]


def _single_sourcing(kind: str, split: pd.DataFrame, unit: str) -> Finding:
    text = f"Only {kind} sourcing is to blame: there is a plan if orders may be split between depots"
    for order in split.nlargest(1, "quantity").itertuples():
        text += f", such as the {amount(order.quantity, unit)} for {order.customer} in period {order.period}"
    return Finding("sourcing", f"{text}.", "Let orders be split", {"sourcing": "split"})


class _Explanation:
    def __init__(
        self,
        instance: Instance,
        program: Program,
        elastic: ElasticSolution,
        unit: str,
        groups: Indexes | None,
        exact: bool,
    ) -> None:
        """`groups` is each demand's `sourcing` row, where merged. Unless `exact`, orders were split."""
        self._instance, self._network, self._program = instance, instance.network, program
        self._elastic, self._unit, self._groups = elastic, unit, groups
        self._room = 1.0 if exact else _ROOM_FOR_WHOLE_ORDERS
        activity = program.activity(elastic.x)
        self._excess = np.maximum(activity - program.row_upper, program.row_lower - activity)

    def findings(self, deadline: Deadline) -> Iterator[Finding]:
        yield from self._site_count()
        yield from self._production()
        limits = [limit for feature in self._instance.features for limit in feature.limits]
        broken = [finding for limit in limits for finding in self._limit(limit)]
        for finding in broken:  # limits that share a factor need the largest
            alike = [other for other in broken if other.changes.keys() == finding.changes.keys()]
            most = max(alike, key=lambda other: list(other.changes.values()))
            yield replace(finding, action=most.action, changes=most.changes)
        yield from self._unserved(deadline)

    def _amount(self, scaled: float) -> str:
        return amount(scaled * self._instance.quantity_unit, self._unit, up=True)

    def _broken(self, slack: Slack) -> list[Any]:
        """The keys of its rows that needed it."""
        block = self._program.rules[slack.rule]
        return [block.keys[row - block.span.start] for row in slack.rows[self._excess[slack.rows] > 1e-7]]

    def _periods(self, slack: Slack) -> str:
        periods = [key[1] for key in self._broken(slack) if isinstance(key, tuple)]
        return in_periods(periods) if periods else "the horizon"

    def _site_count(self) -> Iterator[Finding]:
        for slack in self._elastic.of("site_count"):
            wanted = self._network.scenario.open_rdcs or 0
            nearest = round(wanted + slack.amount * slack.weights[0])
            text = (
                f"No network of {counted(wanted, 'RDC')} serves all demand in time and within the sites' "
                f"limits. The nearest number that does is {nearest}."
            )
            yield Finding("site_count", text, f"Ask for {counted(nearest, 'RDC')}", {"open_rdcs": nearest})

    def _production(self) -> Iterator[Finding]:
        for slack in self._elastic.of("production_capacity"):
            short = self._amount(self._excess[slack.rows].clip(0).sum())
            full = list(dict.fromkeys(plant for plant, _ in self._broken(slack)))
            where = f" at {listed(full)}" if self._network.scenario.switches.any_lanes and any(full) else ""
            text = (
                "Production capacity is too small, given where and when goods can be made and stored: a plan "
                f"would start {short} beyond it{where} in {self._periods(slack)}."
            )
            yield more_capacity(self._network, text, 1 + slack.amount)
        if idle := self._elastic.of("idle_plant"):
            keys = [slack.key for slack in idle if isinstance(slack.key, tuple)]
            plants = listed([plant or "Production" for plant in dict.fromkeys(plant for plant, _ in keys)])
            text = (
                f"{plants} has no capacity in {in_periods(t for _, t in keys)}, and a plan needs "
                f"{self._amount(sum(slack.amount for slack in idle))} from it then."
            )
            yield more_capacity(self._network, text, math.inf)

    def _limit(self, limit: Limit) -> Iterator[Finding]:
        network, sentences, factors = self._network, {}, []
        scale, unit = (self._instance.quantity_unit, self._unit) if limit.quantity else (1, "")
        sized = self._at_chosen_sizes()
        only = sized.sizes.drop_duplicates("site", keep=False)
        names = {site: f"{site}, at size {size}," for site, size in only[["site", "size"]].to_numpy() if size}
        for slack in self._elastic.of(limit.rule):
            given, excess = limit.of(sized)[slack.key], slack.amount * scale
            needed = given + excess * slack.weights[0]
            factors.append(needed / given if given and limit.factor else math.inf)
            sentences[str(slack.key)] = limit.says.format(
                name=names.get(slack.key, slack.key),
                limit=amount(given, unit),
                needed=amount(needed, unit, up=needed > given),
                excess=amount(excess, unit, up=True),
                periods=self._periods(slack),
            )
        if not sentences:
            return
        text = " ".join(list(sentences.values())[:_NAMED])
        if len(sentences) > _NAMED:
            text += f" The same goes for {listed(list(sentences)[_NAMED:])}."
        text += " " + limit.remedy.format(more_sites=self._more_sites(list(sentences)))
        if math.isinf(max(factors)):
            yield Finding(limit.rule, text)
            return
        percent = math.ceil(round(1000 * (max(factors) * self._room - 1), 3)) / 10
        changes = {limit.factor: getattr(network.scenario, limit.factor) * (1 + percent / 100)}
        yield Finding(limit.rule, text, f"Raise all sites' capacities by {percent:,g}%", changes)

    def _at_chosen_sizes(self) -> Network:
        """The network in which each open site has only the size that the nearest plan gives it."""
        sizes = self._network.sizes
        if sizes.empty:
            return self._network
        chosen = self._elastic.x[self._program.variables["sizes"].span] > 0.5
        return replace(self._network, sizes=sizes[chosen | ~sizes.site.isin(sizes.site[chosen])])

    def _more_sites(self, full: list[str]) -> str:
        """Only a site of the same role is offered, since another may be unable to take any of the load."""
        sites, forced = self._network.sites, self._network.forced
        roles = sites.role[sites.index.isin(full)]
        shut = list(sites.index[forced.eq(0).any(axis="columns") & sites.role.isin(roles)])
        return f"let {listed(shut)} open" if shut else "add a site"

    def _unserved(self, deadline: Deadline) -> Iterator[Finding]:
        demand, keys = self._network.demand, [slack.key for slack in self._elastic.of("sourcing")]
        rows = demand.customer if self._network.scenario.sourcing == "fixed" else demand.index
        unserved = demand[pd.Index(rows if self._groups is None else self._groups).isin(keys)]
        too_soon = [] if self._network.horizon.repeating else list(cold_start(self._network, unserved))
        explained = [
            *too_soon,
            *(beyond_production(self._network, unserved, deadline) if len(unserved) else ()),
        ]
        yield from explained
        if len(unserved) and not explained:
            yield Finding(
                "demand",
                f"Goods cannot get to {listed(list(unserved.customer.unique()))} for "
                f"{in_periods(unserved.period)}, whatever the capacities. Check the lanes to the depots "
                "that serve there, and their opening stock.",
            )
        for slack in self._elastic.of("opening_backlog"):
            text = (
                f"{slack.key} must ship its opening backlog in the first period, and is "
                f"{self._amount(slack.amount)} short then, since nothing that is made can arrive so soon. "
                "Give it that much more opening stock."
            )
            yield Finding("opening_backlog", text)
