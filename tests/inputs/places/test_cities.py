import numpy as np
import pytest

from lapcore.inputs.places import borders, gazetteer
from lapcore.inputs.places.cities import find_city, nearest_city
from lapcore.resources import DATA


@pytest.mark.parametrize(
    ("text", "name", "region"),
    [
        ("Lyon", "Lyon", "Auvergne-Rhône-Alpes"),
        ("Springfield, IL, USA", "Springfield", "Illinois"),
        ("paris, texas", "Paris", "Texas"),
        ("Mailand", "Milan", "Lombardy"),
        ("80331 München", "Munich", "Bavaria"),
    ],
)
def test_a_typed_city_is_found(text, name, region):
    city = find_city(text)
    assert (city.name, city.region) == (name, region)


@pytest.mark.parametrize("text", ["", "Qzxwv", "Qzxwv, France", "Germany", "France", "Texas, USA"])
def test_what_is_no_city_is_not_found(text):
    assert find_city(text) is None


def test_the_nearest_city_is_large_enough_and_no_borough():
    assert nearest_city(48.84, 2.30).name == "Paris"
    assert nearest_city(44.70, 10.63).name == "Reggio nell'Emilia"
    assert nearest_city(44.70, 10.63, min_population=1_000_000).name == "Milan"
    assert nearest_city(-18.0, -179.9).country == "Fiji"


def test_no_border_is_drawn_across_the_world():
    rings = borders.rings()
    assert all((ring[0] == ring[-1]).all() and abs(np.diff(ring[:, 0])).max() < 30 for ring in rings)
    assert max(ring[:, 0].max() for ring in rings) > 185


def test_shipped_data_is_small_and_credited():
    files = [path for folder in ("map", "places", "example") for path in (DATA / folder).glob("*")]
    assert sum(path.stat().st_size for path in files) < 15_000_000
    credits = (DATA / "README.md").read_text(encoding="utf-8")
    assert all(f"{path.parent.name}/" in credits for path in files)


@pytest.mark.parametrize("name", ["town_names", "region_names", "postcodes"])
def test_keys_are_sorted_as_the_search_needs(name):
    keys = gazetteer.column(name, "key")
    assert (keys[:-1] <= keys[1:]).all()
