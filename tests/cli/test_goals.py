"""The flags for targets, stock and carbon."""

import argparse
import shlex

import pytest

from lapcore import InputError, Scenario, Target, save
from lapcore.cli.goals import flags_for
from lapcore.cli.main import main
from lapcore.cli.options import add_overruling_scenario, add_scenario, given_choices, scenario_of
from tests.studies import make_study


def scenario(*arguments):
    add_scenario(parser := argparse.ArgumentParser())
    add_overruling_scenario(overruling := argparse.ArgumentParser())
    found = scenario_of(parser.parse_args(arguments))
    assert Scenario(**given_choices(overruling.parse_args(arguments))) == found
    return found


@pytest.mark.parametrize(
    ("text", "target"),
    [
        ("95% within 400 km", Target(0.95, 400)),
        (" 95 %  WITHIN 400km ", Target(0.95, 400)),
        ("0.95 within 1,200 km", Target(0.95, 1200)),
        ("97,5 within 0,5 days", Target(0.975, None, 0.5)),
        ("1% within a day", Target(0.01, None, 1)),
        ("90% within 1 day in North", Target(0.9, None, 1, "North")),
        ("90%within 2 days and 300 km in Berg in Tirol", Target(0.9, 300, 2, "Berg in Tirol")),
        ("90% of demand in 5 km ring within 300 km and 2 days", Target(0.9, 300, 2, "5 km ring")),
    ],
)
def test_a_target_is_read_as_people_write_it(text, target):
    assert scenario("--target", text).targets == (target,)


@pytest.mark.parametrize(
    "arguments",
    [
        ["--target", "95%"],
        ["--target", "95% within 400"],
        ["--target", "95% within 250 miles"],
        ["--target", "95% within 400 km and 500 km"],
        ["--target", "95% within 4.0.0 km"],
        ["--target", "150% within 400 km"],
        ["--target", "95% within 400 km", "--target", "none"],
        ["--service-level", "100"],
        ["--service-level", "1.5"],
        ["--service-level", "high"],
        ["--co2-cap", "5 t"],
        ["--co2-price", "-1"],
    ],
)
def test_anything_else_is_refused_with_what_was_typed(arguments):
    with pytest.raises(InputError) as raised:
        scenario(*arguments)
    assert f"'{arguments[-1]}'" in str(raised.value)


def test_the_studys_own_stay_unless_they_are_replaced_or_dropped():
    assert scenario() == Scenario()
    assert {scenario("--service-level", level).service_level for level in ("95", "95%", "0.95")} == {0.95}
    dropped = scenario("--target", "None", "--co2-cap", "none", "--service-level", "none", "--co2-price", "0")
    assert dropped == Scenario(targets=[], co2_cap="none", service_level="none", co2_price=0)


@pytest.mark.parametrize(
    "changes",
    [
        {
            "targets": [
                {"share": 0.931234, "within_km": 1400.5},
                {"share": 1, "within_days": 1, "area": '"$A"'},
            ]
        },
        {"targets": [], "co2_cap": 123456789.25},
    ],
)
def test_a_remedy_is_printed_as_flags_that_give_it(changes):
    assert scenario(*shlex.split(flags_for(changes))) == Scenario(**changes)
    assert flags_for(changes | {"capacity_factor": 2}) == ""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Near takes 30 t over 100 km, and Far 10 t over 500 km: 75% within 400 km, and 8,000 t km."""
    path = tmp_path_factory.mktemp("study") / "study.zip"
    made = make_study(
        {"currency": "EUR", "period_days": 14, "review_days": 7},
        sites="site,role,ships_direct; Hub,cdc,yes",
        customers="customer; Near; Far",
        products="product,value; Pump,20",
        demand="customer,period,quantity; Near,1,30; Far,1,10",
        rates="leg,cost_per_unit_km,co2_per_unit_km; cdc-customer,0.01,0.1",
        lanes="from,to,distance_km; Hub,Near,100; Hub,Far,500",
    )
    save(made, path)
    return str(path)


def test_the_summary_has_the_figures_that_are_asked_about(study, capsys):
    assert main(["solve", study]) == 0
    assert "Late: 0\n\n" in capsys.readouterr().out
    flags = ["--target", "70% within 400 km", "--co2-cap", "900", "--service-level", "95"]
    assert main(["solve", study, *flags]) == 0
    assert capsys.readouterr().out.splitlines()[3:6] == [
        "Target of 70% of demand within 400 km: 75.0% reached",
        "CO2: 800 kg, with a cap of 900 kg",
        "Stock value: 200 EUR on average, at a service level of 95%",  # 3.5 of 14 days' 40 t, at 20
    ]


@pytest.mark.parametrize(
    ("asked", "best"),
    [("--target '90% within 400 km'", '--target "75% within 400 km"'), ("--co2-cap 10", "--co2-cap 80")],
)
def test_what_cannot_be_met_prints_flags_that_can(study, capsys, asked, best):
    assert main(["solve", study, *shlex.split(asked)]) == 3
    flags = capsys.readouterr().out.split("Try: ")[1].splitlines()[0]
    assert flags.startswith(best)
    assert main(["solve", study, *shlex.split(flags)]) == 0
