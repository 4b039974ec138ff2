"""Studies that are small enough to work by hand, and a way to analyse them that solves each run once."""

from functools import cache

from lapcore.analysis.what_if.catalogue import analyse
from lapcore.modelling.plan.result import fingerprint
from lapcore.modelling.solve import solve
from lapcore.modelling.study.scenario import Scenario
from tests.studies import make_study

NORTH, SOUTH, FAMILY = "=1+1", "<script>", "**a**"
YEAR = {"name": "By hand", "currency": "EUR", "unit": "t", "period_days": 365}
_solved = {}


@cache
def two_depots(**tables):
    """Three customers take 10 each, and at most 36 can be made. Production costs 5 a unit.

    With all freight multiplied by f and all fixed costs by g, logistics cost is:
        NORTH alone   100 g + 160 f   260, the best
        both (today)  201 g +  70 f   271
        SOUTH alone   101 g + 180 f   281
    """
    given = {
        "sites": f"""
            site,role,fixed_cost,closing_cost
            Hub,cdc,,
            {NORTH},rdc,100,30
            {SOUTH},rdc,101,20
        """,
        "customers": "customer,area; A,@@=x; B,West; C,West",
        "demand": f"customer,product,period,quantity; A,{FAMILY},1,10; B,{FAMILY},1,10; C,{FAMILY},1,10",
        "products": f"product,production_cost; {FAMILY},5",
        "capacity": "capacity; 36",
        "lanes": f"""
            from,to,unit_cost
            Hub,{NORTH},0; Hub,{SOUTH},0
            {NORTH},A,1; {NORTH},B,6; {NORTH},C,9
            {SOUTH},A,12; {SOUTH},B,4; {SOUTH},C,2
        """,
    }
    return make_study(YEAR, **given | tables)


@cache
def two_plants(minimum="", **tables):
    """A and B take 10 each, from a plant or through Depot, which passes 10 today and at least 18 when Large.

    With demand multiplied by d and fixed costs by g, total cost is:
        East and Depot, Large    80 g +  70 d   150, the best
        West alone               40 g + 130 d   170
        East and Depot           71 g + 120 d   191
        all three (today)       111 g +  90 d   201
    """
    return make_study(
        YEAR,
        sites=f"""
            site,role,fixed_cost,production_cost,ships_direct,throughput_capacity,min_throughput
            East,plant,50,1,yes,,
            West,plant,40,3,yes,,
            Depot,rdc,21,,,10,{minimum}
        """,
        sizes="site,size,fixed_cost,throughput_capacity,min_throughput; Depot,Large,30,100,18",
        customers="customer; A; B",
        demand="customer,period,quantity; A,1,10; B,1,10",
        lanes="""
            from,to,unit_cost
            East,Depot,1; West,Depot,1; Depot,A,1; Depot,B,2
            East,A,7; East,B,8; West,A,4; West,B,3
        """,
        **tables,
    )


@cache
def cheap_but_late():
    """10 are due in the first of two periods. Big costs 100 + 10. Small costs 20 + 10, but sends 4 late."""
    return make_study(
        YEAR | {"periods": 2, "period_days": 182.5, "late_penalty": 1000},
        sites="site,role,fixed_cost,throughput_capacity; Hub,cdc,,; Big,rdc,100,; Small,rdc,20,6",
        customers="customer; A",
        demand="customer,period,quantity; A,1,10",
        lanes="from,to,unit_cost; Hub,Big,0; Hub,Small,0; Big,A,1; Small,A,1",
    )


def solved(study, scenario):
    key = fingerprint(study, scenario)
    if key not in _solved:
        _solved[key] = solve(study, scenario)
    return _solved[key].changed(scenario=scenario) if scenario.name else _solved[key]


def ask(study, analysis, base=None, **options):
    return analyse(study, analysis, base or Scenario(), options, lambda runs: [solved(*run) for run in runs])


def column(answer, header, table=0):
    """The cells of a table's column, by those of its first column. A blank number is None."""
    rows = answer.tables[table].rows
    cells = [None if cell != cell else cell for cell in rows[header].tolist()]
    return dict(zip(rows.iloc[:, 0], cells, strict=True))


@cache
def paying(*paid):
    """Deliveries of 10, 20 and 5 over 100, 200 and 400 km, at a rate of 1 + 0.01 a km."""
    lines = zip("ABC", (10, 20, 5), paid, strict=True)
    return make_study(
        YEAR,
        sites="site,role; Hub,cdc; Depot,rdc",
        customers="customer; A; B; C",
        demand="customer,period,quantity; A,1,10; B,1,20; C,1,5",
        rates="leg,cost_per_unit,cost_per_unit_km; rdc-customer,1,0.01",
        lanes="from,to,unit_cost,distance_km; Hub,Depot,0,; Depot,A,,100; Depot,B,,200; Depot,C,,400",
        shipments="site,customer,period,quantity,freight_paid;"
        + ";".join(f"Depot,{name},1,{quantity},{amount}" for name, quantity, amount in lines),
    )
