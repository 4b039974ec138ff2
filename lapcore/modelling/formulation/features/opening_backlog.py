"""Opening backlog leaves in the first period on the cheapest lane, which keeps its depot open then."""

from lapcore.modelling.formulation.builder import Builder
from lapcore.modelling.formulation.feature import Feature


def _variables(builder: Builder) -> None:
    owed = builder.network.opening_backlog
    lanes = builder.network.customer_lanes.rename(columns={"origin": "site", "destination": "customer"})
    cheapest = lanes.merge(owed).sort_values(["unit_cost", "lead_days"])
    cheapest = cheapest.drop_duplicates(["site", "customer", "product"])
    shipped = builder.variables("backlog_shipped", [1], domain="share")[1]
    shipped.setlb(1)
    builder.charge([cheapest.quantity @ cheapest.unit_cost], [shipped])
    builder.emitted.append(((cheapest.quantity * cheapest.co2_per_unit).sum(), shipped))
    for row in owed.itertuples():
        builder.dispatched[row.site, row.product, builder.horizon.first].append(
            (builder.scaled(row.quantity), shipped)
        )
    builder.rule(
        "opening_backlog", {depot: (1, [(1, builder.is_open[depot, 1])], None) for depot in owed.site}
    )


FEATURE = Feature(
    applies=lambda network: len(network.opening_backlog) > 0, variables=_variables, by_quantity=True
)
