"""The audit is fed a sound plan, broken in one way at a time."""

from dataclasses import replace

import pandas as pd
import pytest

from lapcore import Scenario, solve
from lapcore.modelling.plan.audit import RULES, audit
from lapcore.modelling.study.network import Network
from tests.modelling.features.cases import CASES
from tests.studies import tiny_study

DATED = {"lead_in_periods": 0}
SITES = {"Metz": {"fixed_cost": 10}}


@pytest.fixture(scope="module")
def sound():
    """Lyon alone is open. It gets 9 in each period, and holds 3 after the first."""
    return solve(tiny_study(DATED, site=SITES, capacity="capacity; 9"))


def first_row(name, **cells):
    """`name` is one of the plan's tables, or a stage of its flows."""

    def broken(plan):
        table = name if name == "stock" else "flows"
        rows = getattr(plan, table).copy()
        row = rows.index[0] if name == "stock" else rows.index[rows.stage == name][0]
        for column, value in cells.items():
            rows.loc[row, column] = value
        return replace(plan, **{table: rows})

    return broken


def changed(name, change):
    return lambda plan: replace(plan, **{name: change(getattr(plan, name))})


def halved_onto_two_rows(rows):
    return pd.concat([rows, rows], ignore_index=True).assign(quantity=lambda both: both.quantity / 2)


BROKEN_PLANS = [
    ("tables", first_row("stock", quantity=-1.0)),
    ("tables", first_row("outbound", quantity=float("nan"))),
    ("tables", first_row("inbound", period=3)),
    ("tables", first_row("outbound", origin="Atlantis")),
    ("tables", changed("open_sites", lambda rows: pd.concat([rows, rows]))),
    ("tables", first_row("inbound", stage="plant")),
    ("makes", first_row("production", origin="Hub")),
    ("balance", first_row("stock", depot="Hub")),
    ("lanes", first_row("outbound", variant=1)),
    ("lanes", first_row("outbound", mode="drone")),
    ("lanes", first_row("inbound", lead_days=1.0)),
    ("production_capacity", first_row("production", quantity=9.01)),
    ("balance", first_row("production", quantity=8.99)),
    ("sourcing", changed("flows", lambda rows: rows[:-1])),
    ("sourcing", first_row("outbound", quantity=4.001)),
    ("sourcing", changed("flows", halved_onto_two_rows)),
    ("backlog", first_row("outbound", late_quantity=5.0)),
    ("backlog", changed("flows", lambda rows: rows.assign(late_quantity=(rows.period == 2) * 1.0))),
    ("balance", changed("stock", lambda rows: rows[:0])),
    ("balance", first_row("outbound", late_quantity=1.0)),
    ("open_site", changed("open_sites", lambda rows: rows[rows.site != "Lyon"])),
    ("open_site", changed("open_sites", lambda rows: rows[rows.site != "Hub"])),
    ("open_site", first_row("stock", depot="Metz")),
    ("site_changes", changed("open_sites", lambda rows: rows[(rows.site != "Lyon") | (rows.period == 1)])),
]

# The same plan, in a study or a scenario that it does not suit.
STRICTER = [
    ("lanes", {"lane": {("Lyon", "Nantes"): {"allowed": "no"}}}, {}),
    ("max_customers", {"site": {"Lyon": {"max_customers": 1}}}, {}),
    ("throughput_capacity", {"site": {"Lyon": {"throughput_capacity": 11.9}}}, {}),
    ("throughput_capacity", {"site": {"Hub": {"throughput_capacity": 8.9}}}, {}),
    ("storage_capacity", {"site": {"Lyon": {"storage_capacity": 2.9}}}, {}),
    ("opening_stock", {"opening_stock": "site,quantity; Metz,5"}, {}),
    ("opening_backlog", {"opening_backlog": "site,customer,quantity; Metz,Nantes,1"}, {}),
    ("forced_sites", {}, {"as_is": True}),
    ("forced_sites", {}, {"force_shut": ["Lyon"]}),
    ("site_count", {}, {"open_rdcs": 2}),
]


def rules_broken(network, plan):
    return {violation.rule for violation in audit(replace(plan, network=network))}


def test_a_sound_plan_passes(sound):
    assert sound.plan.stock.quantity.tolist() == pytest.approx([3])
    assert audit(sound.plan) == []


@pytest.mark.parametrize(("rule", "breaking"), BROKEN_PLANS, ids=[case[0] for case in BROKEN_PLANS])
def test_a_broken_plan_fails(sound, rule, breaking):
    assert rule in rules_broken(sound.network, breaking(sound.plan))


@pytest.mark.parametrize(("rule", "changes", "scenario"), STRICTER, ids=[case[0] for case in STRICTER])
def test_a_plan_fails_under_a_stricter_rule(sound, rule, changes, scenario):
    assert rule in rules_broken(Network.of(tiny_study(DATED, **changes), Scenario(**scenario)), sound.plan)


def test_a_slow_lane_breaks_the_delivery_time_and_leaves_too_soon(sound):
    study = tiny_study(
        DATED,
        lane={("Lyon", name): {"lead_days": 7} for name in ("Nantes", "Rennes")},
        customers="customer,max_lead_days; Nantes,2; Rennes,",
    )
    flows = sound.plan.flows
    plan = replace(sound.plan, flows=flows.assign(lead_days=7.0 * (flows.stage == "outbound")))
    faults = {fault.rule: fault.text for fault in audit(replace(plan, network=Network.of(study, Scenario())))}
    assert faults["delivery_time"] == "Lyon takes 7 days to reach Nantes, which allows 2."
    assert "in period 0" in faults["dispatch"]


def test_every_rule_is_tried():
    """A feature's own rule is tried by the contract of the features."""
    tried = {case[0] for case in BROKEN_PLANS + STRICTER} | {"delivery_time", "dispatch"}
    caught = {case.caught_by or name for name, case in CASES.items()}
    assert tried | (caught & RULES.keys()) == {*RULES, "tables"}


def test_under_the_network_model_opening_stock_takes_the_cheapest_way_back():
    def study(via_hub, via_lyon):
        lanes = {("Hub", "Metz"): {"unit_cost": via_hub}, ("Lyon", "Metz"): {"unit_cost": via_lyon}}
        return tiny_study(lane=lanes, opening_stock="site,quantity; Metz,5")

    result = solve(study(1, 2), Scenario(force_shut=["Metz"]))
    assert result.plan.returns.round(6).to_numpy().tolist() == [["Metz", "Hub", "Boxes", 5]]
    assert rules_broken(Network.of(study(2, 1), result.scenario), result.plan) == {"opening_stock"}


def test_fixed_sourcing_allows_one_depot_for_a_customer():
    study = tiny_study(site={"Lyon": {"throughput_capacity": 11}})
    assert rules_broken(Network.of(study, Scenario(sourcing="fixed")), solve(study).plan) == {"sourcing"}


def test_a_shared_customer_counts_by_its_share():
    study = tiny_study(site={"Lyon": {"max_customers": 1, "throughput_capacity": 7}})
    result = solve(study, Scenario(sourcing="split"))
    assert result.status == "optimal"
    assert result.plan.deliveries.query("depot == 'Lyon' and period == 2").customer.nunique() == 2
