"""What every feature must keep to. A new one is held to it by its case in `cases.py`."""

from dataclasses import fields, replace
from functools import cache

import numpy as np
import pytest

from lapcore import Scenario, solve
from lapcore.analysis.cost_to_serve import cost_to_serve
from lapcore.jobs import codec
from lapcore.modelling.formulation import instance as instances
from lapcore.modelling.formulation.builder import Builder
from lapcore.modelling.formulation.features import FEATURES
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.audit import audit
from lapcore.modelling.solver.chords import solve_with_roots
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.extraction import plan_of
from lapcore.modelling.solver.matrix import Matrix
from lapcore.modelling.solver.program import compile_program
from lapcore.modelling.solver.search import branch_and_bound
from lapcore.modelling.study.network import Network
from tests.modelling.features.cases import CASES
from tests.studies import tiny_study

each_feature = pytest.mark.parametrize("name", FEATURES)
# What version 1 gave for `tiny_study`, and for its result. Saved results and what-ifs are tied to these.
VERSION_1_FINGERPRINTS = ("662a100b57784991", "274c61867ef64030")


@cache
def solved(name):
    return solve(tiny_study(**CASES[name].study), Scenario(gap=0, **CASES[name].scenario))


@cache
def plain():
    return solve(tiny_study())


def by_highs_alone(instance):
    """The plan, and what the model says that it costs."""
    program = compile_program(instance, Deadline())
    x = solve_with_roots(program, program.roots, Deadline(), on_bound=lambda _: False).x.round(9)
    return plan_of(instance, program, x), program.objective(x) * instance.money_unit


def test_every_feature_has_a_case():
    assert CASES.keys() == FEATURES.keys()


def test_a_rule_without_an_audit_check_cannot_be_written():
    with pytest.raises(LookupError, match=r"add plan/audit/rules/no_sundays\.py"):
        Builder(Instance.of(plain().network)).rule("no_sundays", {})


@pytest.mark.parametrize("model", ["scmp2s", "network"])
def test_unused_features_leave_the_matrix_as_the_backbone_has_it(model, monkeypatch):
    network = Network.of(tiny_study(products="product; Boxes"), Scenario(model=model))
    with_all = compile_program(Instance.of(network), Deadline())
    monkeypatch.setattr(instances, "FEATURES", {})
    backbone = compile_program(Instance.of(network), Deadline())
    for part in fields(Matrix):
        assert np.array_equal(getattr(with_all, part.name), getattr(backbone, part.name)), part.name


@each_feature
def test_it_binds_in_its_case_and_the_audit_catches_a_breach(name):
    case, result = CASES[name], solved(name)
    assert (result.status, result.objective) == ("optimal", pytest.approx(case.objective))
    instance = Instance.of(result.network)
    others = tuple(feature for feature in instance.features if feature is not FEATURES[name])
    plan, claimed = by_highs_alone(replace(instance, features=others))
    assert claimed != pytest.approx(case.objective)
    plan = case.breach(result.plan) if case.breach else plan
    if case.caught_by == "cost":
        assert result.changed(plan=plan).objective != pytest.approx(claimed)
    else:
        assert (case.caught_by or name) in {violation.rule for violation in audit(plan)}


@each_feature
@pytest.mark.parametrize("large", [pytest.param(0, marks=pytest.mark.slow), 10**9])
def test_the_search_agrees_with_highs_alone_on_all_lanes(name, large, monkeypatch):
    result = solved(name)
    monkeypatch.setattr(branch_and_bound, "SMALL", 0)
    monkeypatch.setattr(branch_and_bound, "LARGE", large)
    searched = solve(result.study, result.scenario)
    monkeypatch.setattr(instances, "undominated", lambda lanes, *_: lanes)
    _, optimum = by_highs_alone(Instance.of(result.network))
    assert (searched.objective, searched.bound) == pytest.approx((optimum, optimum))


@each_feature
def test_the_cost_to_serve_adds_up_to_the_total(name):
    shares = cost_to_serve(solved(name), "customer")
    assert shares.logistics.sum() == pytest.approx(solved(name).logistics_cost)
    assert shares.production.sum() == pytest.approx(solved(name).costs["production"])


@each_feature
def test_its_result_is_saved_whole(name):
    result = solved(name)
    study = codec.decode_study(codec.encode_study(result.study))
    opened = codec.decode_result(codec.encode_result(result), study, result.scenario)
    assert (opened.fingerprint, opened.costs) == (result.fingerprint, result.costs)
    assert opened.plan.tables().keys() == result.plan.tables().keys()


def test_what_was_saved_before_any_feature_opens_and_is_not_stale():
    """The plan has none of the features' tables, and the fingerprints know none of their inputs."""
    result = plain()
    assert (result.plan.decisions, audit(result.plan)) == ({}, [])
    assert (result.study.fingerprint[:16], result.fingerprint[:16]) == VERSION_1_FINGERPRINTS
