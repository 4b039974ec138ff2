"""Studies that are legal but odd."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lapcore import InputError, Scenario, solve
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.deadline import Deadline, NoAnswer, OutOfTime
from lapcore.modelling.solver.highs import LinearProgram, Outcome, solve_within
from lapcore.modelling.solver.program import compile_program
from lapcore.modelling.solver.search.branch_and_bound import Search
from lapcore.modelling.study.network import Network
from tests.modelling.features.cases import FROM_CARD
from tests.studies import TINY_LANES, make_study, tiny_study

RENT = {"fixed_cost": 3}
FREE_LANES = TINY_LANES.replace(",1,", ",0,")
VAST_LIMITS = dict.fromkeys(["throughput_capacity", "storage_capacity", "max_customers"], 1e15)
LATE = {"capacity": "period,capacity; 1,5; 2,20"}


@pytest.mark.parametrize(
    ("changes", "total_cost"),
    [
        ({"lane": {("Hub", "Metz"): {"unit_cost": 1e12}}, "site": {"Lyon": RENT, "Metz": RENT}}, 21),
        ({"site": {"Metz": {"fixed_cost": 1e15}}}, 18),
        ({"site": {"Lyon": RENT, "Metz": {"fixed_cost": 1e12}}, "lanes": FREE_LANES}, 3),
        ({"site": {"Lyon": RENT | VAST_LIMITS, "Hub": VAST_LIMITS}}, 21),
        ({"settings": {"late_penalty": 1e15, "lead_in_periods": 0}, **LATE}, 18),
    ],
)
def test_a_vast_number_does_not_drown_the_others(changes, total_cost):
    result = solve(tiny_study(**changes))
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(total_cost))


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"opening_stock": "site,quantity; Lyon,1e12"}, "opening_stock"),
        (FROM_CARD | {"components": "product,component,quantity; Boxes,Card,1e9"}, "components"),
    ],
)
def test_quantities_too_far_apart_are_refused(changes, place):
    with pytest.raises(InputError, match=f"^{place}, column quantity: .* cannot be trusted"):
        solve(tiny_study(**changes))


@pytest.mark.parametrize("each", [1e-4, 5e4])
def test_a_component_may_be_counted_in_another_unit(each):
    changes = {
        "components": f"product,component,quantity; Boxes,Card,{each}",
        "products": f"product,production_cost; Boxes,0; Card,{6 / each}",
    }
    result = solve(tiny_study(**FROM_CARD | changes), Scenario(gap=0))
    assert (result.status, result.objective) == ("optimal", pytest.approx(126))


def test_a_call_that_highs_refuses_is_noticed():
    program = compile_program(Instance.of(Network.of(tiny_study(), Scenario())), Deadline())
    first = np.zeros(1, dtype=int)
    with pytest.raises(NoAnswer):
        LinearProgram(program, Deadline()).add_rows(np.ones(1), (first, first, np.array([1e16])))
    vast = replace(program, values=program.values * 1e16)
    assert solve_within(vast, vast.lower, vast.upper, Deadline()) == Outcome(None, -math.inf)


def test_no_call_to_highs_starts_after_the_deadline():
    program = compile_program(Instance.of(Network.of(tiny_study(), Scenario())), Deadline())
    with pytest.raises(OutOfTime):
        LinearProgram(program, Deadline(0)).solve()


def test_one_site_and_no_costs():
    study = make_study(
        sites="site,role,ships_direct; 1,cdc,yes",
        customers="customer; 1; 2",
        demand="customer,period,quantity; 1,3,5",
        lanes="from,to; 1,1",
    )
    result = solve(study)
    assert (result.status, result.objective, result.open_sites) == ("optimal", 0, ["1"])


def test_fixed_sourcing_with_no_open_depot_is_explained():
    result = solve(tiny_study(), Scenario(sourcing="fixed", force_shut=["Lyon", "Metz"]))
    assert "is forced shut" in result.problems[0]


def test_no_lead_in_is_offered_that_a_study_cannot_have():
    (finding,) = solve(tiny_study({"lead_in_periods": 0, "production_lead_days": 7000})).findings
    assert ("check the lead times" in finding.text, finding.changes) == (True, {})


def test_a_solver_that_gives_up_does_not_blame_the_time(monkeypatch):
    monkeypatch.setattr(Search, "run", lambda search: -math.inf)
    result = solve(tiny_study())
    assert (result.status, "gave up" in result.problems[0]) == ("no_plan", True)


def test_a_bound_that_the_plan_disproves_proves_nothing(monkeypatch):
    monkeypatch.setattr(Search, "run", lambda search: 2 * search.run_plainly())
    result = solve(tiny_study())
    assert (result.status, result.bound) == ("feasible", 0)
