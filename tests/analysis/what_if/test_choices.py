"""Scenarios, regret, the number of RDCs and overruling, against the costs in `cases`."""

from pytest import approx

from lapcore.analysis.what_if.changes import changes
from lapcore.analysis.what_if.differences import Difference
from lapcore.analysis.what_if.footprint import Footprint
from lapcore.analysis.what_if.pairs import side_by_side
from lapcore.analysis.what_if.starters import typical_scenarios
from lapcore.modelling.study.scenario import Scenario
from tests.analysis.what_if.cases import (
    FAMILY,
    NORTH,
    SOUTH,
    YEAR,
    ask,
    cheap_but_late,
    column,
    solved,
    two_depots,
)
from tests.studies import make_study

DEAR = Scenario(name="$5 and $6", freight_factor=2)


def test_each_scenario_saves_against_its_own_as_is():
    named = [DEAR, Scenario(name="Base", force_shut=[NORTH]), Scenario(family_factors={FAMILY: 2})]
    answer = ask(two_depots(), "scenarios", scenarios=named)

    too_much = f"Demand for {FAMILY} +100%"
    assert column(answer, "Saving on its AS-IS (EUR)") == approx(
        {"Base": 11, DEAR.name: 0, "Base (2)": -10, too_much: None}
    )
    assert column(answer, "Note")[too_much].startswith("Infeasible.")
    assert answer.finding == "The network differs from the base's in 2 of 3 scenarios; 1 has no plan."
    # Dearer freight is no decision, so it is not said to cost or to save.
    assert answer.details == [
        f"$5 and $6 keeps {SOUTH} open. Logistics cost is EUR 81 higher.",
        f"Base (2) keeps {SOUTH} open; closes {NORTH}. That costs EUR 21 a year.",
    ]


def test_two_scenarios_side_by_side_whatever_they_are_called():
    study = two_depots()
    two = {"Cost": solved(study, Scenario()), "Measure": solved(study, DEAR)}
    _, (costs, beside) = side_by_side(study, two)
    assert costs.rows.set_index("Cost").loc["Total logistics"].tolist() == approx([260, 341, 81, 81 / 260])
    assert beside.rows.set_index("Measure").loc["Warehouses open"].tolist() == [2, 3]


def test_typical_scenarios_build_on_the_base():
    base = Scenario(sourcing="split", freight_factor=2)
    said = {each.name: changes(each, base) for each in typical_scenarios(two_depots(), base)}
    assert said["Dear freight"] == ["freight +150%"]
    assert said["West +30%"] == ["demand in West +30%"]


def test_the_safest_network_need_not_be_the_bases():
    answer = ask(two_depots(), "regret", scenarios=[DEAR], freight=[0.5])

    assert answer.series["regret"].round(6).to_dict() == {
        "Today's network": {"Base": 11, DEAR.name: 0, "Freight −50%": 56},
        "Network A": {"Base": 0, DEAR.name: 79, "Freight −50%": 0},
    }
    assert answer.finding == "Today's network is the safest: its worst regret is EUR 56 a year."


def test_a_network_that_only_a_forced_scenario_chose_is_costed_under_the_others():
    answer = ask(two_depots(), "regret", scenarios=[Scenario(force_shut=[NORTH]), DEAR], demand=[])
    assert answer.series["regret"]["Network B"].to_dict() == approx({"Base": 21, DEAR.name: 461 - 341})


def test_a_network_does_not_become_the_safest_by_delivering_late():
    answer = ask(cheap_but_late(), "regret", scenarios=[Scenario(force_shut=["Big"])], demand=[])

    assert answer.finding.startswith("Network A is the safest")
    assert column(answer, "Worst regret (EUR)") == approx(
        {"Network A": 0, "Today's network": 20, "Network B": -80}
    )
    assert "Network B has less regret in money, but delivers up to 4 t more late." in answer.details


def test_a_network_that_cannot_serve_a_scenario_comes_last():
    limited = two_depots(
        sites=f"site,role,fixed_cost,throughput_capacity; Hub,cdc,,; {NORTH},rdc,100,30; {SOUTH},rdc,101,"
    )
    answer = ask(limited, "regret", demand=[1.1])
    assert answer.finding == "Today's network is the safest: its worst regret is EUR 11 a year."
    assert "Network A cannot serve Demand +10%." in answer.details


def test_cost_against_the_number_of_rdcs():
    answer = ask(two_depots(), "site-count")
    assert column(answer, "Logistics cost (EUR)") == approx({1: 260, 2: 271})
    assert column(answer, "Open", 1) == {1: NORTH, 2: f"{SOUTH}, {NORTH}"}
    assert answer.finding == "The best number of RDCs is 1; one more costs EUR 11 a year."


def test_service_is_weighted_by_quantity():
    study = two_depots(
        demand="customer,period,quantity; A,1,10; C,1,20",
        lanes=f"""
            from,to,unit_cost,distance_km,lead_days
            Hub,{NORTH},0,,; Hub,{SOUTH},0,,
            {NORTH},A,1,30,1; {NORTH},C,9,600,4; {SOUTH},A,3,300,4; {SOUTH},C,2,60,1
        """,
    )
    answer = ask(study, "site-count")
    assert column(answer, "Average km") == approx({1: 140, 2: 50})
    assert column(answer, "Average days") == approx({1: 2, 2: 1})


def test_overruling_each_site():
    answer = ask(two_depots(), "overrule")
    kept, closed = f"Keeping {SOUTH} open", f"Closing {NORTH}"

    assert answer.finding == f"{kept} costs EUR 11 a year."
    assert column(answer, "Extra cost (EUR)") == approx({kept: 11, closed: 21})
    assert column(answer, "Extra one-off (EUR)") == approx({kept: -20, closed: 10})
    assert column(answer, "The rest of the network")[closed] == f"Keeps {SOUTH} open"


def test_the_late_penalty_enters_no_difference_and_lateness_is_said():
    answer = ask(cheap_but_late(), "overrule", sites=["Big"])
    assert answer.finding == "Closing Big saves EUR 80 a year, with 4 t more delivered late."


def test_a_difference_within_the_dearer_plans_gap_is_not_claimed():
    study = two_depots()
    best, today = solved(study, Scenario()), solved(study, Scenario(as_is=True))
    unsure = today.changed(status="feasible", bound=today.objective - 12)

    assert Difference.of(best, unsure).phrase(study) == "makes no difference in cost beyond the gap"
    assert Difference.of(today, unsure).note == "The difference is within the gap."
    assert Difference.of(today, today).phrase(study) == "makes no difference in cost"
    assert Difference.of(best.changed(bound=0.0), today).costs


def test_a_network_with_a_season_is_held_period_by_period():
    study = make_study(
        YEAR,
        sites="site,role,fixed_cost,status; Hub,cdc,,; Far,rdc,0,; Near,rdc,40,candidate",
        customers="customer; A",
        demand="customer,period,quantity; A,1,1; A,2,10",
        lanes="from,to,unit_cost; Hub,Far,0; Hub,Near,0; Far,A,5; Near,A,1",
    )
    base = Scenario(open_closed=True, force_open=["Far"])
    network = Footprint.of(solved(study, base))
    assert network.against(Footprint.today(study, base)) == "runs Near in period 2"
    # With freight almost free the season no longer pays, but it is kept: 20 + 0.1 x (5 + 10).
    assert solved(study, network.held(study, base.replace(freight_factor=0.1))).total_cost == approx(21.5)
