from lapcore import solve
from tests.studies import make_study


def test_a_lane_that_is_filled_to_its_minimum_has_no_unused_transport_from_rounding():
    study = make_study(
        sites="site,role; Hub,cdc; Depot,rdc",
        customers="customer; Alba",
        demand="customer,period,quantity; Alba,1,0.7; Alba,2,0.1",  # 0.7 + 0.1 < 0.8 in floating point
        products="product,holding_cost; Boxes,1",
        lanes="from,to,unit_cost,min_billed; Hub,Depot,1,0.4; Depot,Alba,1,",
    )
    assert solve(study).costs["unused_transport"] == 0
