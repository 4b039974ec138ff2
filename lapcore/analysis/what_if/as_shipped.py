"""The study as it was really shipped: each order is tied to the site that sent it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import pandas as pd

from lapcore.analysis.what_if.promises import in_time
from lapcore.analysis.what_if.splitting import split_tables, with_family
from lapcore.modelling.study.lanes import family_lanes
from lapcore.modelling.study.legs import LEGS, depots, listed_legs, stage_of
from lapcore.modelling.study.study import Study

OUTBOUND_LEGS = [leg for leg in LEGS if stage_of(leg) == "outbound"]
_KEY = ["customer", "product", "period"]
_DUST = 1e-9  # of a demand: what subtraction leaves of it when all was shipped


@dataclass(frozen=True)
class AsShipped:
    """In `study`, a customer is split by shipping site, and each part has lanes from its own site only.

    The solver is left to plan what the history does not show: production, replenishment and stock.
    """

    study: Study
    tied: float  # demand that is tied to the site that shipped it
    free: float  # the rest of demand, which goes the best way
    too_slow: float  # of `tied`: no lane from that site meets the customer's delivery time
    unusable: float  # shipped from a site that is not open, or has no lane to the customer
    surplus: float  # shipped beyond the demand of its customer and period


def as_shipped(seen: Study, open_sites: Collection[str]) -> AsShipped:
    """For a study to which a scenario's changes and clustering have been applied."""
    demand = with_family(seen, seen.demand).groupby(_KEY, as_index=False).quantity.sum()
    shipped = with_family(seen, seen.shipments).groupby(["site", *_KEY], as_index=False).quantity.sum()
    shipped = shipped.merge(_fastest(seen), how="left").merge(
        demand.rename(columns={"quantity": "due"}), how="left"
    )
    total = shipped.groupby(_KEY).quantity.transform("sum")
    counted = shipped.assign(
        quantity=shipped.quantity * (shipped.due.fillna(0.0) / total).clip(upper=1).fillna(0.0)
    )
    usable = counted.days.notna() & counted.site.isin(open_sites)
    tied = counted[usable & (counted.quantity > 0)]

    promised = seen.customers.set_index("customer").max_lead_days
    slow = ~in_time(tied.days, tied.customer.map(promised))
    tied = tied.assign(limit=tied.days.where(slow, tied.customer.map(promised)))
    parts = tied.groupby(["customer", "site"], as_index=False).limit.max()
    parts["part"] = _part_names(parts, {*seen.customers.customer, *seen.sites.site})
    tied = tied.merge(parts[["customer", "site", "part"]])
    rest = demand.quantity - demand[_KEY].merge(
        tied.groupby(_KEY, as_index=False).quantity.sum(), how="left"
    ).quantity.fillna(0.0)
    free = demand.assign(quantity=rest)[rest > _DUST * demand.quantity]

    places = parts.merge(seen.customers).assign(customer=parts.part, max_lead_days=parts.limit)
    split = pd.concat([free.assign(part=free.customer), tied[[*free.columns, "part"]]])
    # The customer stays one of its own parts, if only for its opening backlog.
    split = pd.concat([split, demand.assign(part=demand.customer, quantity=0.0)])
    sums = split.groupby(["customer", "product", "part"]).quantity.sum()
    shares = (sums / sums.groupby(["customer", "product"]).transform("sum")).reset_index(name="share")
    variant = seen.replace(
        **split_tables(seen, shares, but=("demand", "lanes", "opening_backlog", "shipments", "members")),
        settings=replace(seen.settings, periods=seen.periods),
        # A limit on customers would count each part, and history has already kept to it or not.
        sites=seen.sites.assign(max_customers=float("nan")),
        customers=pd.concat([seen.customers, places[seen.customers.columns]]),
        demand=pd.concat([free, tied.assign(customer=tied.part)[free.columns]]),
        lanes=pd.concat([seen.lanes, _own_lanes_only(seen, parts)]),
        shipments=seen.shipments.head(0),
        members=seen.members.head(0),
    )
    return AsShipped(
        variant,
        tied=tied.quantity.sum(),
        free=free.quantity.sum(),
        too_slow=tied.quantity[slow.to_numpy()].sum(),
        unusable=counted.quantity[~usable].sum(),
        surplus=shipped.quantity.sum() - counted.quantity.sum(),
    )


def outbound_lanes(study: Study, sites: pd.Series) -> pd.DataFrame:
    """Each family's lanes from these sites to customers, with the family's `freight_factor`."""
    given = study.products.set_index("product").freight_factor
    factors = {family: float(given.get(family, 1.0)) for family in study.product_names or [""]}
    tables = study.tables() | {"sites": study.sites[study.sites.site.isin(sites)]}
    lanes = family_lanes(tables, OUTBOUND_LEGS, factors)
    return pd.concat(
        [rows.assign(product=family, freight_factor=factors[family]) for family, rows in lanes.items()],
        ignore_index=True,
    )


def _fastest(study: Study) -> pd.DataFrame:
    lanes = outbound_lanes(study, study.shipments.site)
    lanes = lanes.rename(columns={"origin": "site", "destination": "customer", "lead_days": "days"})
    return lanes.groupby(["site", "customer", "product"], as_index=False).days.min()


def _part_names(parts: pd.DataFrame, taken: set[str]) -> list[str]:
    names = []
    for customer, site in zip(parts.customer, parts.site, strict=True):
        name = f"{customer} (from {site})"
        while name in taken:
            name += "'"
        taken.add(name)
        names.append(name)
    return names


def _own_lanes_only(study: Study, parts: pd.DataFrame) -> pd.DataFrame:
    """The listed lanes from each part's own site, and a ban on those that rates make from other depots."""
    pairs = parts[["site", "customer", "part"]]
    outbound = study.lanes[listed_legs(study.tables()).isin(OUTBOUND_LEGS)]
    own = outbound.merge(pairs, left_on=["from", "to"], right_on=["site", "customer"])
    # A ban on a leg that the study does not use would add that leg, and could change the study's model.
    rated = depots(study.sites) & (study.sites.role + "-customer").isin(study.rates.leg)
    others = pairs.merge(study.sites.site[rated].rename("from"), how="cross")
    others = others[others["from"] != others.site].assign(allowed="no", mode="", product="")
    return pd.concat([own, others]).assign(to=lambda rows: rows.part.to_numpy())[study.lanes.columns]
