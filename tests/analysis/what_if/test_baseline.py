from pytest import approx

from lapcore.analysis.what_if.rate_fit import fit_rates
from lapcore.modelling.study.scenario import Scenario
from tests.analysis.what_if.cases import NORTH, SOUTH, ask, column, paying, two_depots

# 10 x 1 + 4 x 6 + 6 x 4 + 10 x 9 = 148 in freight, and 201 fixed.
HISTORY = f"site,customer,period,quantity; {NORTH},A,1,10; {NORTH},B,1,4; {SOUTH},B,1,6; {NORTH},C,1,10"


def logistics(answer):
    return answer.tables[0].rows.set_index("Cost (EUR)").loc["Logistics cost"].to_dict()


def test_three_columns_and_the_difference_from_what_was_spent():
    answer = ask(two_depots(shipments=HISTORY), "baseline", spend=500)

    assert logistics(answer) == approx({"As shipped": 349, "AS-IS (best flows)": 271, "TO-BE": 260})
    assert column(answer, "As shipped")["Model less spent"] == approx(-151)
    assert answer.finding == "As shipped, the model gives EUR 349: 30.2% below the EUR 500 spent."
    assert "Against what was shipped, TO-BE saves EUR 89 a year." in answer.details


def test_history_is_not_set_against_a_scenarios_prices():
    answer = ask(two_depots(shipments=HISTORY), "baseline", Scenario(freight_factor=2))
    assert logistics(answer)["TO-BE"] == approx(260)
    assert any("freight +100%" in caveat for caveat in answer.caveats)


def test_demand_with_no_history_goes_the_best_way_and_a_surplus_is_left_out():
    history = f"site,customer,period,quantity; {SOUTH},A,1,15; {NORTH},C,1,5"
    answer = ask(two_depots(shipments=history), "baseline")

    assert logistics(answer)["As shipped"] == approx(201 + 10 * 12 + 10 * 4 + 5 * 9 + 5 * 2)
    assert any(caveat.startswith("15 t (50.0%) of demand has no usable") for caveat in answer.caveats)
    assert any(caveat.startswith("5 t (16.7%) was shipped beyond") for caveat in answer.caveats)


def test_history_is_costed_even_where_it_broke_a_capacity_or_a_delivery_time():
    study = two_depots(
        shipments=HISTORY,
        sites=f"site,role,fixed_cost,throughput_capacity; Hub,cdc,,; {NORTH},rdc,100,20; {SOUTH},rdc,101,",
        customers="customer,max_lead_days; A,; B,; C,2",
        lanes=f"""
            from,to,unit_cost,lead_days
            Hub,{NORTH},0,; Hub,{SOUTH},0,
            {NORTH},A,1,; {NORTH},B,6,; {NORTH},C,9,3; {SOUTH},B,4,; {SOUTH},C,2,1
        """,
    )
    answer = ask(study, "baseline")

    assert logistics(answer)["As shipped"] == approx(349)
    assert any(sentence.startswith("10 t went from a site too far") for sentence in answer.details)
    assert any("capacities" in caveat for caveat in answer.caveats)


def test_without_history_there_are_two_columns():
    answer = ask(two_depots(), "baseline", spend=271)
    assert list(logistics(answer)) == ["AS-IS (best flows)", "TO-BE"]
    assert answer.finding == "With today's sites, the model gives EUR 271: equal to the EUR 271 spent."


def tariff(fit):
    return fit.rates[["cost_per_unit", "cost_per_unit_km"]].iloc[0].tolist()


def test_the_fit_finds_the_tariff_that_was_paid_and_the_baseline_then_ties_out():
    study = paying(80, 260, 115)  # 3 + 0.05 a km
    fit = fit_rates(study)

    assert tariff(fit) == approx([3, 0.05])
    assert fit.explained == approx(1)
    assert fit.sentence == "Freight paid was EUR 455, and the study's rates give EUR 105 (−76.9%)."
    assert logistics(ask(study, "baseline", fitted_rates=True))["As shipped"] == approx(455)


def test_a_fitted_rate_is_never_negative_and_adds_up_to_what_was_paid():
    assert tariff(fit_rates(paying(100, 100, 10))) == approx([6, 0])
    assert tariff(fit_rates(paying(10, 100, 100))) == approx([0, 210 / 7000])


def test_too_few_distances_only_scale_the_rate():
    assert tariff(fit_rates(paying(40, 120, ""))) == approx([2, 0.02])
