"""The quick way of placing full addresses gives what the careful way does."""

import numpy as np

from lapcore.inputs.places import gazetteer
from lapcore.inputs.places.addresses import Address
from lapcore.inputs.places.agreeing import place_agreeing
from lapcore.inputs.places.clues import read_clues
from lapcore.inputs.places.context import Context
from lapcore.inputs.places.matching import match


def addresses(count, seed=3):
    """Real postcodes of all countries, each with its own town and with a neighbouring code's."""
    keys, towns = (gazetteer.column("postcodes", field) for field in ("key", "town"))
    for row in np.random.default_rng(seed).integers(0, len(keys) - 50, count).tolist():
        country, code = keys[row][:2].decode(), keys[row][2:].decode()
        own, near, far = (gazetteer.town(int(towns[row + step])) for step in (0, 2, 50))
        yield code, own.name, own.region_name, country
        yield code.lstrip("0"), near.name.upper(), "", country
        yield f" {code} ", far.name, far.region_name, country
        yield code + "123456789", own.name, "Texas", gazetteer.countries()[country].name


def test_each_address_is_placed_as_it_is_on_its_own():
    odd = [("Lyon", "69002", "", "FR"), ("00901", "San Juan", "PR", "US"), ("69002", "Lyon", "", "Frnace")]
    placed = place_agreeing([*addresses(500), *odd])
    assert len(placed) > 800
    for cells, (clues, found) in placed.items():
        assert (clues, found) == (read_clues(Address(*cells)), match(clues, Context())), cells
