"""Synthetic studies with rate cards."""

import random

import pandas as pd

from tests.studies import make_study

CARD = """
    tariff,zone,up_to_km,up_to_quantity,per_shipment,per_unit,per_km,minimum,lead_days
    Groupage,,300,100,5,0.5,,20,1
    Groupage,,300,500,5,0.3,,20,2
    Groupage,,800,500,10,0.4,0.1,,
    Groupage,Islands,,,50,1,,,
"""


def card_study(settings=None, km=200, **tables):
    """Depot delivers to Shop over a listed distance, at 0.1 a unit and the card's price."""
    defaults = {
        "sites": "site,role; Hub,cdc; Depot,rdc",
        "customers": "customer,latitude,longitude; Shop,,",
        "demand": "customer,period,quantity; Shop,1,1000",
        "rates": "leg,cost_per_unit,cost_per_unit_km,fixed_days,tariff; rdc-customer,0.1,0,4,Groupage",
        "lanes": f"from,to,unit_cost,distance_km; Hub,Depot,0,; Depot,Shop,,{km}",
        "tariffs": CARD,
    }
    return make_study(
        {"order_size": 50, "unit": "kg", "currency": "EUR"} | (settings or {}), **(defaults | tables)
    )


def random_card_study(seed):
    """Two cards, two families and listed lanes of each kind. Many sizes are on an edge, or a multiple."""
    rng = random.Random(seed)
    bands = [
        (card, zone, km, up_to, *(rng.choice([0, rng.uniform(0, most)]) for most in (30, 20, 0.1, 60)), days)
        for card in ("A", "B")
        for zone in ["", *rng.sample(["North", "South"], rng.randint(0, 2))]
        for km in rng.sample([150, 400, 700, None], rng.randint(1, 3))
        for up_to in rng.sample([0.1, 0.3, 1, 2.5, 7, None], rng.randint(1, 4))
        for days in [rng.choice([None, None, 1, 3])]
    ]
    rng.shuffle(bands)
    names = [f"C{number}" for number in range(8)]

    def place():
        return rng.uniform(45, 50), rng.uniform(2, 10)

    def size():
        return rng.choice([0.1, 0.3, 0.7, 0.9, 1, 2.8, 7.5, 21, round(rng.uniform(0.01, 12), 2)])

    def frame(columns, rows):
        return pd.DataFrame(rows, columns=columns.split())

    return make_study(
        {"order_size": size()},
        sites=frame("site role latitude longitude", [(name, role, *place()) for name, role in SITES]),
        customers=frame(
            "customer zone latitude longitude",
            [(name, rng.choice(["", "North", "South", "Else"]), *place()) for name in names],
        ),
        products="product,freight_factor; Light,1; Heavy,1.5",
        demand=frame(
            "customer product period quantity",
            [(name, family, 1, rng.randint(1, 50)) for name in names for family in ("Light", "Heavy")],
        ),
        rates="""
            leg,from,mode,cost_per_unit,cost_per_unit_km,detour_factor,fixed_days,tariff,min_billed
            cdc-rdc,,truck,1,0.01,1.1,1,,20
            rdc-customer,,parcel,2,0.002,1.2,2,A,
            rdc-customer,,pallet,0,0,1.3,4,B,
            rdc-customer,R2,van,0.5,0,1,0.5,B,
        """,
        lanes="""
            from,to,mode,product,unit_cost,distance_km
            R0,C0,,,,400
            R0,C1,,,7,120
            Hub,R1,truck,,3,
            Hub,R2,truck,Light,4,
            Hub,R2,truck,Heavy,5,
        """,
        tariffs=frame(
            "tariff zone up_to_km up_to_quantity per_shipment per_unit per_km minimum lead_days", bands
        ),
        order_sizes=frame(
            "customer size count",
            [(name, size(), rng.randint(1, 9)) for name in names for _ in range(rng.randint(0, 4))],
        ),
    )


SITES = [("Hub", "cdc"), ("R0", "rdc"), ("R1", "rdc"), ("R2", "rdc")]
