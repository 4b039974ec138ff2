"""Make the example in data/distributor: a fictional European distributor of heating parts.

    python -m data.scripts.make_distributor

The data is synthetic, from a fixed seed. Only the towns are real.
"""

import pandas as pd

from data.scripts.distributor_customers import make_customers, order_tables
from data.scripts.distributor_network import network_tables
from data.scripts.example_customers import Dice
from lapcore.inputs.study_files.files import save
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.resources import DISTRIBUTOR_STUDY

SEED = 2025


def make_distributor() -> Study:
    dice = Dice(SEED)
    customers = make_customers(dice)
    listed = customers[["customer", "latitude", "longitude", "area", "max_lead_days", "zone"]]
    study = Study.from_tables(network_tables() | order_tables(customers, dice) | {"customers": listed})
    return study.replace(shipments=_shipments(study, customers.set_index("customer").depot, dice))


def _shipments(study: Study, depots: pd.Series, dice: Dice) -> pd.DataFrame:
    """Each customer got all from its market's depot. The invoices stray from the card."""
    lanes = Network.of(study, Scenario().on(study)).customer_lanes
    shipped = study.demand.assign(site=study.demand.customer.map(depots))
    unit_costs = lanes.set_index(["origin", "destination", "product"]).unit_cost
    priced = shipped.quantity * shipped.join(unit_costs, on=["site", "customer", "product"]).unit_cost
    return shipped.assign(freight_paid=(priced * [dice.spread(0.08) for _ in priced]).round(2))


def main() -> None:
    study = make_distributor()
    save(study, DISTRIBUTOR_STUDY)
    print(f"{study!r} is in {DISTRIBUTOR_STUDY}.")


if __name__ == "__main__":
    main()
