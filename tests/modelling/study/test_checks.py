import pytest

from lapcore import InputError
from tests.modelling.features.cases import FROM_CARD
from tests.studies import tiny_study


def problems_of(**changes):
    with pytest.raises(InputError) as refusal:
        tiny_study(**changes)
    return refusal.value.problems


def test_all_problems_come_together_each_with_its_place_and_remedy():
    problems = problems_of(
        settings={"period_days": 0},
        site={"Lyon": {"fixed_cost": "dear"}, "Metz": {"status": "planned"}},
        demand="customer,period,quantity; Nantes,1,-4; Nante,1,1; Rennes,1.5,1; Rennes,1,",
    )
    assert {(p.table, p.row, p.column) for p in problems} == {
        ("settings", 2, "value"),
        ("sites", 3, "fixed_cost"),
        ("sites", 4, "status"),
        ("demand", 2, "quantity"),
        ("demand", 3, "customer"),
        ("demand", 4, "period"),
        ("demand", 5, "quantity"),
    }
    assert all(problem.remedy for problem in problems)
    assert any("Is it 'Nantes'?" in problem.cause for problem in problems)


@pytest.mark.parametrize(
    ("changes", "table", "words"),
    [
        ({"customers": None}, "customers", "missing or empty"),
        ({"customers": "customer; Nantes; Rennes; Nantes"}, "customers", "same customer"),
        ({"customers": "customer,latitude; Nantes,47; Rennes,"}, "customers", "only one of its two"),
        ({"customers": "customer,colour; Nantes,red; Rennes,blue"}, "customers", "not known"),
        ({"lanes": None}, "rates", "neither rates nor lanes"),
        (
            {"rates": "leg,cost_per_unit_km; rdc-customer,1", "lanes": "from,to; Hub,Lyon"},
            "sites",
            "no coordinates",
        ),
        ({"lane": {("Lyon", "Lyon"): {"unit_cost": 1}}}, "lanes", "from 'Lyon' to itself"),
        ({"lanes": "from,to,distance_km; Lyon,Nantes,100"}, "lanes", "no rdc-customer rate"),
        ({"rates": "leg,from,cost_per_unit_km; rdc-rdc,Hub,0"}, "rates", "not a site with the role rdc"),
        ({"sizes": "site,size; Lyons,Large"}, "sizes", "Is it 'Lyon'?"),
        ({"sizes": "site,size; Lyon,Large; Lyon,Large"}, "sizes", "same site and size"),
        ({"makes": "plant,product; Hub,Boxes"}, "makes", "not a plant"),
        ({"products": "product,returns_as; Boxes,Pulp"}, "products", "not one of the products"),
        ({"products": "product,return_rate; Boxes,20"}, "products", "20"),
        ({"settings": {"model": "best"}}, "settings", "not one of the choices"),
        (FROM_CARD | {"makes": None}, "makes", "must say who makes what"),
        (
            FROM_CARD | {"components": "product,component,quantity; Boxes,Card,2; Card,Boxes,1"},
            "components",
            "is its own component",
        ),
        ({"settings": {"periods": 1}}, "demand", "after the horizon's last"),
        ({"settings": {"format_version": 3}}, "settings", "format version 3"),
        ({"capacity": "period,capacity; 1,9"}, "capacity", "no capacity for period 2"),
        ({"opening_stock": "site,quantity; Hub,1"}, "opening_stock", "ships direct"),
        ({"products": "product; Boxes; Drums"}, "demand", "product is blank"),
    ],
)
def test_fault(changes, table, words):
    assert any(problem.table == table and words in problem.cause for problem in problems_of(**changes))


def test_a_setting_cannot_be_given_twice_in_two_spellings():
    with pytest.raises(InputError, match="same setting"):
        tiny_study({"Period days": 3})
