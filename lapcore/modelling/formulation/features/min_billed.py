"""A lane between sites that is used at all is paid for up to its minimum."""

from typing import Any

from lapcore.modelling.formulation.builder import Builder, Row, sums
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.study.network import BILLED_LANE, lookup


def _rules(builder: Builder) -> None:
    network, magnitudes, periods = builder.network, builder.instance.magnitudes, builder.horizon.periods
    billed = network.billed.set_index(BILLED_LANE)
    moved = builder.instance.transfers.join(billed.min_billed, on=BILLED_LANE, how="inner")
    factors = lookup(moved["product"], network.products.freight_factor)
    carried = sums(moved, BILLED_LANE, factors, builder.moved)
    used = builder.variables("lane_used", carried, domain="binary", avoided=True)
    unused = builder.variables("unused_transport", carried)
    builder.charge_per_unit(billed.unit_cost[list(carried)], unused.values())
    least = builder.scaled(billed.min_billed * periods).to_dict()
    rows: dict[Any, Row] = {
        lane: (0, [*terms, (1, unused[lane]), (-least[lane], used[lane])], None)
        for lane, terms in carried.items()
    }
    builder.definition("unused_transport", rows)

    rows = {}
    for key, terms in sums(moved, [*BILLED_LANE, "product"], 1.0, builder.moved).items():
        origin, destination, _, product = key
        rounds = len(builder.horizon.all_periods) if origin in magnitudes.revisited else 1
        rows[key] = (None, [*terms, (-magnitudes.most(destination, product) * rounds, used[key[:3]])], 0)
    builder.definition("lane_used", rows)
    builder.definition("lane_used_if_open", _one_if_open(builder, used), cut=True)


def _one_if_open(builder: Builder, used: dict[Any, Any]) -> dict[Any, Row]:
    """A warehouse that nothing reaches might as well be shut, where it may be and that costs nothing."""
    network, lanes = builder.network, builder.instance.transfers.drop_duplicates(BILLED_LANE)
    sites = network.sites[
        (network.sites.role != "plant") & ~network.sites.seasonal & network.forced[1].isna()
    ]
    if (
        network.scenario.open_rdcs is not None
        or len(network.opening_stock)
        or network.products.return_rate.ge(1).any()
    ):
        return {}
    rows: dict[Any, Row] = {}
    for site, into in lanes[lanes.destination.isin(sites.index)].groupby("destination"):
        keys = list(into[BILLED_LANE].itertuples(index=False, name=None))
        if all(key in used for key in keys):
            rows[site] = (0, [*((1, used[key]) for key in keys), (-1, builder.is_open[site, 1])], None)
    return rows


FEATURE = Feature(
    applies=lambda network: len(network.billed) > 0,
    rules=_rules,
    transfer_measures=("mode",),
    by_quantity=True,
)
