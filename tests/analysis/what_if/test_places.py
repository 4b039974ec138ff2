"""New sites and the clustering error, on the equator and in Iberia."""

import math
from functools import cache

import pytest
from pytest import approx

from lapcore.analysis.what_if.candidates import candidates
from lapcore.modelling.study.clustering import cluster
from lapcore.modelling.study.distances import great_circle_km
from lapcore.modelling.study.scenario import Scenario
from lapcore.problems import InputError
from tests.analysis.what_if.cases import YEAR, ask, column
from tests.studies import make_study

DEGREE = 6371.0088 * math.pi / 180
PLACES = {"Lyon": (45.75, 4.85), "Madrid": (40.45, -3.65), "Lisbon": (38.73, -9.15)}


@cache
def iberia():
    return make_study(
        YEAR,
        sites="""
            site,role,latitude,longitude,fixed_cost,opening_cost
            Hub,cdc,44.5,11.3,,
            Lyon RDC,rdc,45.75,4.85,500,300
        """,
        customers="customer,latitude,longitude,area;"
        + ";".join(f"{name} shop,{lat},{lon},{name} area" for name, (lat, lon) in PLACES.items()),
        demand="customer,period,quantity; Lyon shop,1,30; Madrid shop,1,20; Lisbon shop,1,0.5",
        rates="leg,cost_per_unit_km; cdc-rdc,0; rdc-customer,1",
    )


def test_candidates_go_to_real_cities_at_the_heaviest_barycentres_that_have_no_depot():
    found = candidates(iberia(), Scenario(), 5, (), None)
    assert [(each.site.name, each.area, each.demand, each.site.like) for each in found] == [
        ("Madrid RDC", "Madrid area", 20, "Lyon RDC"),
        ("Lisbon RDC", "Lisbon area", 0.5, "Lyon RDC"),
    ]
    assert all(each.moved_km < 10 for each in found)


def test_typed_cities_come_first_and_never_take_a_name_or_a_place_twice():
    found = candidates(iberia(), Scenario(), 1, ["Lyon, France", "Madrid"], "Hub")
    assert [each.site.name for each in found] == ["Lyon RDC (2)", "Madrid RDC", "Lisbon RDC"]
    assert {each.site.like for each in found} == {"Hub"}


@pytest.mark.parametrize(
    ("options", "word"), [({"cities": ["Xqzzyville"]}, "Xqzzy"), ({"like": "Oslo"}, "Oslo")]
)
def test_an_unknown_city_or_site_is_refused(options, word):
    with pytest.raises(InputError, match=word):
        ask(iberia(), "new-sites", **options)


def test_what_new_sites_save_together_and_alone():
    answer = ask(iberia(), "new-sites", count=2)
    sites = {
        site.name: (site.latitude, site.longitude)
        for site in answer.results["With new sites"].scenario.new_sites
    }

    def saving(name):
        def nearer(shop):
            km = [great_circle_km(*site, *PLACES[shop]) for site in (PLACES["Lyon"], sites[name])]
            return max(km[0] - km[1], 0)

        return 20 * nearer("Madrid") + 0.5 * nearer("Lisbon") - 500

    assert column(answer, "Saving (EUR)") == approx(
        {
            "Base": None,
            "With new sites": saving("Madrid RDC"),
            "Only Madrid RDC": saving("Madrid RDC"),
            "Only Lisbon RDC": saving("Lisbon RDC"),
        }
    )
    assert answer.finding == f"Opening Madrid RDC saves EUR {saving('Madrid RDC'):,.0f} a year."
    assert any("EUR 300 more in one-off costs" in sentence for sentence in answer.details)
    assert column(answer, "Opened", 1) == {"Madrid RDC": "Yes", "Lisbon RDC": "No"}


@cache
def equator(days=""):
    """The barycentre of 3 at 1° W and 1 at 3° E is the depot itself. A truck makes a degree a day."""
    return make_study(
        YEAR,
        sites="""
            site,role,latitude,longitude,fixed_cost
            Hub,cdc,0,20,; Depot,rdc,0,0,100; Spare,rdc,0,4,900
        """,
        customers=f"customer,latitude,longitude,area,max_lead_days; Near,0,-1,All,{days}; Far,0,3,All,{days}",
        demand="customer,period,quantity; Near,1,3; Far,1,1",
        rates=f"leg,cost_per_unit_km,km_per_day; cdc-rdc,0,; rdc-customer,1,{DEGREE}",
    )


@pytest.mark.parametrize("saved_clustered", [False, True])
def test_the_clustering_error_is_the_distance_that_the_barycentre_hides(saved_clustered):
    study, base = (
        (cluster(equator()), Scenario()) if saved_clustered else (equator(), Scenario(cluster="area"))
    )
    answer = ask(study, "clustering-error", base)

    assert column(answer, "Clustered (EUR)") == approx({"AS-IS": 1000, "TO-BE": 100})
    assert column(answer, "Difference (EUR)") == approx({"AS-IS": 4 * DEGREE, "TO-BE": 6 * DEGREE})
    assert "Every customer's planned depot can meet its delivery time." in answer.details


def test_a_missed_delivery_time_is_named_and_the_network_is_still_costed():
    answer = ask(equator(days=2), "clustering-error", Scenario(cluster="area"))

    assert column(answer, "Difference (EUR)")["TO-BE"] == approx(6 * DEGREE)
    assert column(answer, "Verdict", 1) == {"Far": "Missed"}
    assert column(answer, "Fastest open site's days", 1) == approx({"Far": 3})
    assert answer.finding.endswith("higher, and 1 misses its delivery time.")
