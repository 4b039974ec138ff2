"""The flags for targets, stock and carbon."""

import argparse
import shlex

import pytest

from lapcore import InputError, Scenario, Target
from lapcore.cli.goals import flags_for
from lapcore.cli.options import add_overruling_scenario, add_scenario, given_choices, scenario_of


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
