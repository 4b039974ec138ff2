import pytest
from pytest import approx

from lapcore.analysis.what_if.catalogue import analyse
from lapcore.analysis.what_if.drivers import Step, steps_of, typed_factors
from lapcore.jobs.job import without_plan
from lapcore.modelling.study.scenario import Scenario
from lapcore.problems import InputError
from tests.analysis.what_if.cases import NORTH, SOUTH, YEAR, ask, column, solved, two_depots
from tests.studies import make_study


def test_the_default_has_the_papers_demand_changes():
    demand = [step.factor for step in steps_of(None, None, None) if step.driver == "demand_factor"]
    assert demand == [0.95, 0.97, 1.03, 1.05]


def test_a_step_multiplies_what_the_base_already_changes():
    assert Step("freight_factor", 1.2).on(Scenario(freight_factor=2)).freight_factor == approx(2.4)


def test_costs_flips_and_tornado_are_those_worked_by_hand():
    answer = ask(two_depots(), "sensitivity", freight=[0.5, 2], fixed_cost=[0.8])

    assert column(answer, "Logistics cost (EUR)") == approx(
        {"Base": 260, "Freight −50%": 180, "Freight +100%": 341, "Fixed costs −20%": 230.8}
    )
    assert column(answer, "Network")["Freight +100%"] == f"Keeps {SOUTH} open"
    # The lines cross at f = 101 / 90 and at g = 90 / 101.
    assert column(answer, "Holds at", 1) == approx({"Freight": 0.12, "Fixed costs": -0.10})
    assert column(answer, "Changed at", 1) == approx({"Freight": 0.13, "Fixed costs": -0.11})
    assert answer.finding == "The best network changes in 2 of 3 runs, first at fixed costs −11%."
    assert "At freight +100%, keeping the base network costs EUR 79 a year." in answer.details
    assert answer.series["tornado"].iloc[0].tolist() == approx([-80, 81])


def test_a_flip_between_two_straight_lines_takes_two_more_runs():
    stages = []

    def solve_all(runs):
        stages.append([scenario.freight_factor for _, scenario in runs])
        return [solved(*run) for run in runs]

    analyse(two_depots(), "sensitivity", Scenario(), {"freight": [2]}, solve_all)
    assert stages == [[1, 2], [2], [1.12, 1.13]]


def test_an_infeasible_run_is_a_row_with_its_reason_and_the_limit_is_found():
    answer = ask(two_depots(), "sensitivity", Scenario(force_shut=[SOUTH]), demand=[1.23])

    assert column(answer, "Logistics cost (EUR)")["Demand +23%"] is None
    assert column(answer, "Note")["Demand +23%"].startswith("Infeasible.")
    assert "36" in column(answer, "Note")["Demand +23%"]
    assert "For demand, past a point between +20% and +21%, no plan is feasible." in answer.details


def test_a_failed_run_is_a_row_and_no_flip():
    def solve_all(runs):
        return [
            without_plan(*run, "failed", "It crashed.") if run[1].freight_factor == 2 else solved(*run)
            for run in runs
        ]

    answer = analyse(two_depots(), "sensitivity", Scenario(), {"freight": [0.5, 2]}, solve_all)
    assert answer.finding == "The same network is best in 1 of 2 runs; 1 is not solved."
    assert column(answer, "Note")["Freight +100%"] == "Not solved. It crashed."


def test_another_network_that_only_ties_is_no_change():
    study = two_depots(sites=f"site,role,fixed_cost; Hub,cdc,; {NORTH},rdc,100; {SOUTH},rdc,180")

    def solve_all(runs):  # At double freight NORTH alone and both cost 420: have the solver pick both.
        tie = Scenario(freight_factor=2)
        return [solved(study, s.replace(open_rdcs=2) if s.replace(name="") == tie else s) for _, s in runs]

    answer = analyse(study, "sensitivity", Scenario(), {"freight": [2]}, solve_all)
    assert column(answer, "Network")["Freight +100%"] == "Same (another ties with it)"
    assert answer.finding.startswith("The same network")


def test_stock_trends_show_what_is_made_ahead_of_the_peak():
    study = make_study(
        YEAR,
        sites="site,role; Hub,cdc; Depot,rdc",
        customers="customer; A",
        demand="customer,period,quantity; A,1,2; A,2,12",
        products="product,holding_cost; P,1",
        capacity="capacity; 10",
        lanes="from,to,unit_cost; Hub,Depot,0; Depot,A,1",
    )
    stock = ask(study, "sensitivity", demand=[1.25]).series["stock"]
    assert stock.round(6).to_dict("list") == {"Base": [2, 0], "Demand +25%": [5, 0]}


@pytest.mark.parametrize(
    ("typed", "factors"),
    [
        ("−5, -3%; +3 5", [0.95, 0.97, 1.03, 1.05]),
        ("-10 to 15 by 10", [0.9, 1, 1.1, 1.15]),
        ("20% to -20%, 2.5", [0.8, 0.9, 1, 1.1, 1.2, 1.025]),
        (" ", []),
    ],
)
def test_changes_are_read_as_people_type_them(typed, factors):
    assert typed_factors(typed, "demand") == factors


@pytest.mark.parametrize("typed", ["lots", "nan", "-150", "0 to 10 by 0", "0 to 1000 by 1", "5-10"])
def test_a_change_that_cannot_be_read_is_refused_with_its_input(typed):
    with pytest.raises(InputError, match=r"[Ff]reight"):
        typed_factors(typed, "freight")


@pytest.mark.parametrize(
    ("analysis", "options", "word"),
    [
        ("tornado", {}, "not an analysis"),
        ("sensitivity", {"frieght": [1.1]}, "freight"),
        ("sensitivity", {"demand": [1]}, "Nothing is varied"),
        ("sensitivity", {"demand": [-1]}, "at least 0"),
        ("sensitivity", {"demand": "5%"}, "list of factors"),
        ("scenarios", {}, "no scenarios"),
        ("scenarios", {"scenarios": [{"demand_factor": 2}]}, "Scenario"),
        ("site-count", {"counts": [3]}, "1 to 2"),
        ("overrule", {"sites": ["Hub"]}, "does not decide"),
        ("baseline", {"spend": -1}, "at least 0"),
        ("baseline", {"fitted_rates": True}, "freight_paid"),
        ("clustering-error", {}, "not clustered"),
        ("new-sites", {}, "coordinates"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused_before_any_solve(analysis, options, word):
    with pytest.raises(InputError, match=word):
        analyse(two_depots(), analysis, Scenario(), options, solve_all=None)


def test_an_input_that_leaves_the_network_alone_is_said_to():
    answer = ask(two_depots(), "sensitivity", freight=[0.5], fixed_cost=[0.8], find_flips=False)
    assert answer.details[:2] == [
        "The network is the same for freight from −50% to 0%.",
        f"For fixed costs, past a point between 0% and −20%, the best network keeps {SOUTH} open.",
    ]
