from dataclasses import replace

import pyomo.environ as pyomo
import pytest

from lapcore import Scenario, load, solve
from lapcore.modelling import solve as solving
from lapcore.modelling.formulation.build import formulate
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.search import branch_and_bound
from lapcore.resources import EXAMPLE_STUDY
from tests.studies import regional_study, tiny_study

QUANTITIES = {
    "demand": ["quantity"],
    "capacity": ["capacity"],
    "sites": ["throughput_capacity", "storage_capacity"],
}
UNIT_COSTS = {
    "sites": ["handling_cost", "production_cost"],
    "products": ["production_cost", "holding_cost"],
    "rates": ["cost_per_unit", "cost_per_unit_km"],
    "lanes": ["unit_cost"],
}
SUMS = {"sites": ["fixed_cost", "opening_cost", "closing_cost"], "site_costs": ["fixed_cost"]}


@pytest.fixture(scope="module")
def example():
    return load(EXAMPLE_STUDY)


@pytest.fixture(scope="module")
def solved_example(example):
    return solve(example, Scenario(cluster="area"))


def in_other_units(study, quantity, money):
    tables = {name: rows.copy() for name, rows in study.tables().items() if name != "settings"}
    for columns, factor in ((QUANTITIES, quantity), (UNIT_COSTS, money / quantity), (SUMS, money)):
        for name, some in columns.items():
            tables[name][some] *= factor
    penalty = study.settings.late_penalty
    return study.replace(
        settings=replace(study.settings, late_penalty=penalty and penalty * money / quantity), **tables
    )


@pytest.mark.parametrize(("quantity", "money"), [(1e3, 1e-6), (1e-3, 100)])
@pytest.mark.slow
def test_units_change_nothing(example, solved_example, quantity, money):
    """Tonnes become kg or kt, and euros cents or millions."""
    result = solve(in_other_units(example, quantity, money), Scenario(cluster="area"))
    assert (result.status, result.open_sites) == ("optimal", solved_example.open_sites)
    assert result.logistics_cost / money == pytest.approx(solved_example.logistics_cost, rel=1e-4)


def test_pyomo_solves_the_formulation_to_the_same_optimum():
    """lapcore reads the matrix off the Pyomo model by itself, so this checks that reading."""
    result = solve(regional_study(), Scenario(model="multi-cdc", by_family=True, open_closed=True, gap=0))
    instance = Instance.of(result.network)
    model = formulate(instance).model
    pyomo.SolverFactory("appsi_highs").solve(model, options={"mip_rel_gap": 0})
    assert pyomo.value(model.cost) * instance.money_unit == pytest.approx(result.objective)


@pytest.mark.slow
def test_the_search_agrees_with_highs_alone(example, monkeypatch):
    scenario = Scenario(cluster=8, model="multi-cdc", sourcing="split", gap=0)
    objectives = []
    for small in (0, 10**9):
        monkeypatch.setattr(branch_and_bound, "SMALL", small)
        objectives.append(solve(example, scenario).objective)
    assert objectives[0] == pytest.approx(objectives[1], rel=1e-9)


@pytest.mark.slow
def test_a_loose_gap_still_has_a_true_bound(example, solved_example):
    result = solve(example, Scenario(cluster="area", gap=0.2))
    assert result.bound <= solved_example.objective <= result.objective + 1e-4 * result.logistics_cost
    assert result.gap <= 0.2


@pytest.mark.slow
def test_no_time_gives_no_plan_and_says_so(example):
    result = solve(example, Scenario(cluster="area", time_limit=0))
    assert (result.status, result.objective, result.open_sites) == ("no_plan", None, [])
    assert "Allow more time" in result.problems[0]


@pytest.mark.slow
def test_a_time_limit_keeps_the_best_plan_with_its_gap(example, monkeypatch):
    plans = []
    monkeypatch.setattr(solving.Deadline, "left", property(lambda _: 0.0 if plans else 1e6))
    busy = example.sites.assign(throughput_capacity=example.capacity.capacity.max() / 4)
    study = example.replace(sites=busy.where(busy.role == "rdc", example.sites))
    result = solve(study, Scenario(cluster="area", gap=0), on_plan=plans.append)
    assert result.status == "feasible"
    assert 0 < result.gap == pytest.approx((result.objective - result.bound) / result.logistics_cost)
    assert result.objective <= plans[0].objective


@pytest.mark.slow
def test_progress_has_a_bound_while_the_one_choice_of_sites_is_rounded(example, monkeypatch):
    monkeypatch.setattr(solving, "_SECONDS_BETWEEN_AUDITS", 0)
    heard = []
    solve(
        example,
        Scenario(cluster="area", as_is=True, site_capacity_factor=0.4, gap=0.05),
        on_progress=heard.append,
    )
    assert min(progress.bound for progress in heard if progress.bound is not None) > 0


def test_a_fault_in_a_listener_is_not_lost_inside_highs():
    with pytest.raises(ZeroDivisionError):
        solve(regional_study(), on_plan=lambda _: 1 / 0)


def test_a_plan_that_fails_its_audit_is_shown_to_no_one(monkeypatch):
    honest, shown = solving.plan_of, []

    def lossy(*arguments):
        plan = honest(*arguments)
        return replace(plan, flows=plan.flows[:-1])

    monkeypatch.setattr(solving, "plan_of", lossy)
    result = solve(tiny_study(), on_plan=shown.append)
    assert (result.status, result.plan, shown) == ("no_plan", None, [])
    assert "failed its audit" in result.problems[0]


def test_a_cost_that_the_model_and_the_audit_disagree_on_is_refused(monkeypatch):
    def dearer(network):
        instance = honest(network)
        return replace(instance, transfers=instance.transfers.assign(cost=0.5))

    honest = Instance.of
    monkeypatch.setattr(Instance, "of", dearer)
    assert "The model costs it at 36.00, and the audit at 18.00" in solve(tiny_study()).problems[0]


def test_solving_changes_no_input_and_repeats_itself():
    study, scenario = regional_study(), Scenario(by_family=True, demand_factor=1.05)
    first, second = solve(study, scenario), solve(study, scenario)
    assert study.replace() == regional_study()
    assert first.plan.deliveries.equals(second.plan.deliveries)
    assert first.fingerprint == second.fingerprint != solve(study).fingerprint
