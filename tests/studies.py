"""Small synthetic studies for tests."""

import io

import pandas as pd

from lapcore.modelling.study.study import Study


def table(text):
    """A table from CSV text, whose lines may be indented or separated by semicolons."""
    lines = [line.strip() for line in text.replace(";", "\n").strip().splitlines()]
    return pd.read_csv(io.StringIO("\n".join(lines)), dtype=str, keep_default_na=False)


def make_study(settings=None, **tables):
    """A study from CSV texts or frames, and a dict of settings."""
    given = {
        name: table(rows) if isinstance(rows, str) else rows
        for name, rows in tables.items()
        if rows is not None
    }
    pairs = [(name, value) for name, value in (settings or {}).items() if value is not None]
    return Study.from_tables(
        {**given, "settings": pd.DataFrame(pairs, columns=["setting", "value"]).astype(str)}
    )


def regional_study(settings=None, **tables):
    """Two families, four periods with a peak, and a best network that closes Leeds and opens Madrid."""
    weekly = {
        "Paris": 30,
        "Marseille": 20,
        "London": 4,
        "Madrid": 35,
        "Lisbon": 15,
        "Rome": 25,
        "Milan": 30,
        "Munich": 10,
    }
    demand = pd.DataFrame(
        [
            (customer, family, period, quantity * share * season)
            for customer, quantity in weekly.items()
            for family, share in (("AC", 0.75), ("DC", 0.25))
            for period, season in enumerate((0.8, 1.0, 1.4, 0.8), start=1)
        ],
        columns=["customer", "product", "period", "quantity"],
    )
    defaults = {
        "sites": """
            site,role,latitude,longitude,status,fixed_cost,handling_cost,opening_cost,closing_cost,ships_direct
            Modena plant,plant,44.65,10.93,,,,,,
            Bologna,cdc,44.49,11.34,existing,20000,2,,,yes
            Lyon,rdc,45.76,4.84,existing,4000,3,1000,500,
            Leeds,rdc,53.80,-1.55,existing,9000,3,1000,2000,
            Madrid DC,rdc,40.42,-3.70,candidate,5000,3,3000,500,
        """,
        "customers": """
            customer,latitude,longitude,area,max_lead_days
            Paris,48.86,2.35,France,4
            Marseille,43.30,5.37,France,4
            London,51.51,-0.13,Britain,5
            Madrid,40.42,-3.70,Iberia,6
            Lisbon,38.72,-9.14,Iberia,7
            Rome,41.90,12.50,Italy,3
            Milan,45.46,9.19,Italy,3
            Munich,48.14,11.58,Germany,
        """,
        "demand": demand,
        "products": "product,production_cost,holding_cost,freight_factor; AC,100,1,1; DC,140,2,1.2",
        "capacity": "plant,capacity; Modena plant,190",
        "rates": """
            leg,mode,cost_per_unit,cost_per_unit_km,detour_factor,km_per_day,fixed_days,co2_per_unit_km
            plant-cdc,truck,1,0.02,1.2,600,0,0.06
            cdc-rdc,truck,2,0.02,1.2,600,0.5,0.06
            rdc-customer,truck,4,0.1,1.2,500,1,0.11
            cdc-customer,truck,4,0.1,1.2,500,1,0.11
        """,
    }
    named = {
        "name": "Regional (synthetic)",
        "currency": "EUR",
        "unit": "t",
        "period_days": 91,
        "start_date": "2025-01-06",
    }
    return make_study(named | (settings or {}), **(defaults | tables))


def network_study(settings=None, **tables):
    """What only the network model can plan: a supplier, direct plants, transfers, returns and sizes.

    The best network closes Brno plant and Leeds, opens Madrid DC, and makes Lyon large.
    """
    defaults = {
        "sites": """
            site,role,latitude,longitude,status,fixed_cost,handling_cost,production_cost,opening_cost,closing_cost,ships_direct,throughput_capacity
            Graz coils,plant,47.07,15.44,,,,,,,,
            Modena plant,plant,44.65,10.93,existing,15000,1,2,,,yes,
            Brno plant,plant,49.20,16.61,existing,24000,1,6,,8000,yes,
            Lyon,rdc,45.76,4.84,existing,4000,3,,1000,500,,45
            Leeds,rdc,53.80,-1.55,existing,9000,3,,1000,2000,,
            Madrid DC,rdc,40.42,-3.70,candidate,5000,3,,3000,500,,
        """,
        "sizes": """
            site,size,fixed_cost,handling_cost,throughput_capacity,min_throughput,opening_cost
            Lyon,Large,5000,2,150,40,1500
        """,
        "products": """
            product,production_cost,holding_cost,freight_factor,return_rate,recovery_share,scrap_cost
            AC,100,1,1,0.05,0.8,10
            DC,140,2,1.2,,,
            Coil,20,0.5,0.3,,,
        """,
        "makes": """
            plant,product,production_cost,capacity_use
            Graz coils,Coil,,
            Modena plant,AC,,
            Modena plant,DC,,1.2
            Brno plant,AC,95,
        """,
        "components": "product,component,quantity; DC,Coil,2",
        "capacity": "plant,capacity; Modena plant,200; Brno plant,120",
        "rates": """
            leg,from,mode,cost_per_unit,cost_per_unit_km,detour_factor,km_per_day,fixed_days,co2_per_unit_km
            plant-plant,,truck,1,0.02,1.2,600,0,0.06
            plant-rdc,,truck,2,0.03,1.2,600,0.5,0.06
            rdc-rdc,Lyon,shuttle,1,0.02,1.2,600,0,0.06
            rdc-customer,,truck,4,0.1,1.2,500,1,0.11
            plant-customer,,truck,6,0.1,1.2,500,1,0.11
        """,
    }
    return regional_study({"name": "Any network (synthetic)"} | (settings or {}), **(defaults | tables))


TINY_SITES = "site,role,status,fixed_cost; Hub,cdc,,0; Lyon,rdc,,0; Metz,rdc,,0"
TINY_LANES = """
    from,to,unit_cost,lead_days
    Hub,Lyon,0,0
    Hub,Metz,0,0
    Lyon,Nantes,1,0
    Lyon,Rennes,1,0
    Metz,Nantes,3,0
    Metz,Rennes,4,0
"""


def tiny_study(settings=None, site=None, lane=None, **tables):
    """Small enough to work by hand: as it stands, Lyon serves all 18 units at 1 each.

    `site` and `lane` change cells, such as {"Lyon": {"fixed_cost": 5}} and {("Hub", "Lyon"): {...}}.
    """

    def edited(text, key, changes):
        rows = table(text).set_index(key)
        for name, cells in (changes or {}).items():
            for column, value in cells.items():
                rows.loc[name, column] = str(value)
        return rows.reset_index()

    defaults = {
        "sites": edited(TINY_SITES, "site", site),
        "lanes": edited(TINY_LANES, ["from", "to"], lane),
        "customers": "customer; Nantes; Rennes",
        "products": "product,holding_cost; Boxes,1",
        "demand": "customer,period,quantity; Nantes,1,4; Nantes,2,10; Rennes,1,2; Rennes,2,2",
    }
    return make_study({"period_days": 7, "late_penalty": 100} | (settings or {}), **(defaults | tables))
