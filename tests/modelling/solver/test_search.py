"""The search against HiGHS alone, on studies with a dozen RDCs, binding limits and prices of any size."""

import random
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

from lapcore import Scenario, solve
from lapcore.modelling.formulation import instance as instances
from lapcore.modelling.formulation.builder import sums
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.formulation.features import FEATURES
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.highs import solve_within
from lapcore.modelling.solver.optimiser import Optimiser
from lapcore.modelling.solver.program import compile_program
from lapcore.modelling.solver.search import branch_and_bound
from lapcore.modelling.solver.search.structure import searchable
from lapcore.modelling.study.network import Network
from tests.studies import make_study

RDCS = [f"R{number}" for number in range(12)]
KINDS = ["marked", "spread", "sizes", "network"]


def dozen(seed, kind, price=1e9, customers=24):
    """A quarter of the lanes to customers carry `price`, or are left out if it is None. Under "spread", their
    prices are anything up to it instead. Each RDC can ship only about a quarter of the demand."""
    rng, names = random.Random(seed), [f"C{number}" for number in range(customers)]
    place = {name: np.array([rng.random(), rng.random()]) for name in ["Hub", "P1", "P2", *RDCS, *names]}

    def lane(start, end, rate):
        return start, end, round(1 + rate * float(np.linalg.norm(place[start] - place[end])), 2)

    demand = pd.DataFrame(
        [(*key, rng.randint(1, 30)) for key in product(names, (1, 2))],
        columns=["customer", "period", "quantity"],
    )
    load = demand.quantity.sum() / 2
    sites = [{"site": "Hub", "role": "cdc", "fixed_cost": 300}] + [
        {"site": name, "role": "rdc", "fixed_cost": rng.randint(200, 900), "handling_cost": 1}
        | {"throughput_capacity": round(load * rng.uniform(0.16, 0.3))}
        for name in RDCS
    ]
    lanes = [lane("Hub", name, 3) for name in RDCS]
    for start, end in product(RDCS, names):
        marked, power = rng.random() < 0.25, rng.random()
        if not marked:
            lanes.append(lane(start, end, 20))
        elif price:
            lanes.append((start, end, price**power if kind == "spread" else price))
    sizes = []
    if kind == "sizes":
        sizes = [(name, "Large", 1200, 0.5, 0.7 * load, 0.4 * load) for name in RDCS[:4]]
    if kind == "network":
        sites += [
            {"site": name, "role": "plant", "fixed_cost": 600, "ships_direct": "yes"} for name in ("P1", "P2")
        ]
        lanes += [lane(start, end, 4) for start, end in product(["P1", "P2"], ["Hub", *RDCS[::2]])]
        lanes += [lane(*rng.sample(RDCS, 2), 2) for _ in range(8)] + [lane("P1", name, 40) for name in names]
    return make_study(
        {"late_penalty": 30},
        sites=pd.DataFrame(sites),
        customers=pd.DataFrame({"customer": names}),
        products="product,production_cost,holding_cost; Boxes,10,0.5",
        demand=demand,
        lanes=pd.DataFrame(lanes, columns=["from", "to", "unit_cost"]),
        sizes=pd.DataFrame(
            sizes,
            columns=["site", "size", "fixed_cost", "handling_cost", "throughput_capacity", "min_throughput"],
        ),
    )


def scenario_of(seed):
    return Scenario(gap=0, sourcing=["split", "single", "fixed"][seed % 3])


@cache
def optimum(seed, kind):
    """From HiGHS alone, without the lanes that are far too dear to use: it never sees a large number."""
    study = dozen(seed, kind)
    study = study.replace(lanes=study.lanes[study.lanes.unit_cost < 1e4])
    instance = Instance.of(Network.of(study, scenario_of(seed)))
    program = compile_program(instance, Deadline())
    return (
        program.objective(solve_within(program, program.lower, program.upper, Deadline()).x)
        * instance.money_unit
    )


@pytest.fixture
def searched_alone(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "SMALL", 0)
    monkeypatch.delattr(branch_and_bound.Search, "run_plainly")


@pytest.mark.usefixtures("searched_alone")
@pytest.mark.parametrize(
    ("seed", "kind"), [(0, "marked"), (1, "marked"), (2, "spread"), (3, "sizes"), (6, "network")]
)
@pytest.mark.parametrize("as_if_large", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_search_finds_the_optimum_and_never_claims_more(seed, kind, as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr(branch_and_bound, "LARGE", 0)
    expected, plans = optimum(seed, kind), []
    result = solve(dozen(seed, kind), scenario_of(seed), on_plan=plans.append)
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected, rel=1e-8))
    assert max(plan.bound for plan in [*plans, result]) <= expected * (1 + 1e-9)
    used = result.movements.throughput.groupby(["site", "period"], as_index=False).quantity.sum()
    assert (used.quantity > 0.95 * used.site.map(result.plan.sites.throughput_capacity)).any()


@pytest.mark.slow
@pytest.mark.parametrize("price", [99_999, 1e12, 1e15])
@pytest.mark.parametrize("small", [0, 10**9])
def test_a_prohibitive_price_is_as_good_as_no_lane(price, small, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "SMALL", small)
    result = solve(dozen(0, "marked", price), scenario_of(0))
    assert (result.objective, result.bound) == pytest.approx((optimum(0, "marked"),) * 2, rel=1e-8)
    assert not any("prohibitive" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("price", [1e9, 1e15])
@pytest.mark.parametrize("small", [0, 10**9])
def test_a_price_that_cannot_be_avoided_is_named_and_the_rest_is_still_the_best(price, small, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "SMALL", small)
    study = dozen(0, "marked", price)
    to_c0 = study.lanes.to == "C0"

    def with_c0_at(cost):
        return study.replace(lanes=study.lanes.assign(unit_cost=study.lanes.unit_cost.mask(to_c0, cost)))

    result, free = solve(with_c0_at(price), scenario_of(0)), solve(with_c0_at(0), scenario_of(0))
    assert (result.status, result.open_sites) == ("optimal", free.open_sites)
    others = result.movements.deliveries.query("customer != 'C0'")
    assert others.quantity @ others.unit_cost == pytest.approx(free.costs["outbound_transport"])
    assert "looks prohibitive" in result.notes[0]
    assert " to C0" in result.notes[0]


def with_rebate(domain):
    """A feature whose own variable has bounds that differ by member: R0 and R1 earn on what they ship."""

    def variables(builder):
        earned = builder.variables("earned", RDCS[:2], domain=domain)
        builder.charge([-400, -900], earned.values())
        earned["R0"].setub(0 if domain == "binary" else 0.5)
        routes = builder.instance.routes
        shipped = sums(routes, ["depot"], routes.quantity / 100, builder.shares)
        builder.rule(
            "sourcing", {site: (0, [*shipped[site,], (-1, earned[site])], None) for site in earned}, "rebate"
        )

    return Feature(applies=lambda _: True, variables=variables)


@pytest.mark.parametrize("domain", ["share", "binary"])
def test_the_bound_counts_a_features_own_bounded_columns(domain, monkeypatch):
    monkeypatch.setattr(instances, "FEATURES", FEATURES | {"rebate": with_rebate(domain)})
    monkeypatch.setattr(branch_and_bound, "SMALL", 0)
    instance = Instance.of(Network.of(dozen(0, "marked", None), scenario_of(0)))
    program = compile_program(instance, Deadline())
    assert program.upper[program.variables["earned"].span].tolist() == [0 if domain == "binary" else 0.5, 1]
    assert searchable(instance, program) == (domain == "share")
    best = program.objective(solve_within(program, program.lower, program.upper, Deadline()).x)
    optimiser = Optimiser(instance, program, Deadline(), lambda _: None, lambda _: None)
    optimiser.run()
    assert (program.objective(optimiser.x), optimiser.bound) == pytest.approx((best, best), rel=1e-8)
