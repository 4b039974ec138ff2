"""Every lane of a study, with the parts that its unit cost is made of."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from lapcore.modelling.study import production, site_choices
from lapcore.modelling.study.lane_checks import unplaced
from lapcore.modelling.study.lanes import NO_RATE, NOT_LISTED, family_lanes, pooled_lanes
from lapcore.modelling.study.legs import CHAIN_LEGS, LEGS, Tables
from lapcore.modelling.study.missing_lanes import missing_lanes, why_missing
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.study.tariffs import Tariffs
from lapcore.problems import InputError

LANE = ["stage", "origin", "destination", "mode", "lead_days", "variant"]
# A lane's unit cost is their sum, times its freight factor.
PARTS = ["listed_cost", "cost_per_unit", "distance_cost", "tariff_cost"]
_FIRST = ["from", "to", "mode", "product", "distance_km", "unit_cost", "lead_days", "leg", "distance_by"]
_WHERE_USED = ["detour_factor", "tariff", "zone", *PARTS, "freight_factor", "min_billed", "co2_per_unit"]


@dataclass(frozen=True, eq=False)
class LaneCosts:
    """The lanes that a scenario's model has, in a study to which `apply_scenario` has been applied."""

    study: Study
    tables: Tables  # with only the places whose lanes are wanted
    legs: tuple[str, ...]
    by_family: bool

    @classmethod
    def of(cls, study: Study, scenario: Scenario, *, every_lane: bool = False) -> Self:
        """With `every_lane`, also those of the sites and legs that the model leaves out."""
        scenario, tables = scenario.on(study), study.tables()
        if every_lane or scenario.switches.any_lanes:
            return cls(study, tables, LEGS, scenario.switches.by_family)
        plants, _ = production.plants_and_capacity(study, scenario)
        in_play = [*site_choices.sites_in_play(study, scenario).index, *plants.index]
        tables["sites"] = study.sites[study.sites.site.isin(in_play)]
        return cls(study, tables, CHAIN_LEGS, scenario.switches.by_family)

    def between(self, origin: str, destination: str) -> Self:
        """Only the lanes from one place to another."""
        sites, customers, lanes = (self.tables[name] for name in ("sites", "customers", "lanes"))
        narrowed = {
            "sites": sites[sites.site.isin([origin, destination])],
            "customers": customers[customers.customer == destination],
            "lanes": lanes[(lanes["from"] == origin) & (lanes.to == destination)],
        }
        return replace(self, tables={**self.tables, **narrowed})

    @cached_property
    def tariffs(self) -> Tariffs:
        return Tariffs(self.tables)

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each family's share of demand."""
        names = self.study.product_names or [""]
        demand = self.study.demand.groupby("product").quantity.sum().reindex(names, fill_value=0.0)
        return (demand / demand.sum()).to_dict() if len(names) > 1 else {names[0]: 1.0}

    @cached_property
    def families(self) -> dict[str, pd.DataFrame]:
        """Each family's lanes, with their PARTS and `freight_factor`."""
        given = self.study.products.set_index("product").freight_factor
        factors = {family: float(given.get(family, 1.0)) for family in self.shares}
        lanes = family_lanes(self.tables, list(self.legs), factors)
        return {family: self._with_parts(rows, factors[family]) for family, rows in lanes.items()}

    @cached_property
    def pooled(self) -> pd.DataFrame | None:
        """The families' lanes as one. None where they are planned apart, or cannot be pooled."""
        if self.by_family or len(self.families) == 1:
            return None
        try:
            lanes = pooled_lanes(self.families, self.shares)
        except InputError:
            return None
        factor, parts = np.zeros(len(lanes)), np.zeros((len(lanes), len(PARTS)))
        alike = np.ones(len(lanes), dtype=bool)
        for family, share in self.shares.items():
            if share > 0:
                own = lanes[LANE].merge(self.families[family], on=LANE)
                weight = share * own.freight_factor.to_numpy()
                factor, parts = factor + weight, parts + weight[:, None] * own[PARTS].to_numpy()
                alike &= (own[PARTS].to_numpy() == lanes[PARTS].to_numpy()).all(axis=1)
        mixed = ~alike & (factor > 0)
        lanes = lanes.assign(freight_factor=factor, alike=alike)
        lanes.loc[mixed, PARTS] = parts[mixed] / factor[mixed, None]
        return lanes

    @cached_property
    def lanes(self) -> pd.DataFrame:
        """The lanes as they are planned. `product` is "" unless the families' lanes differ and are apart."""
        first, *others = self.families.values()
        if self.pooled is not None:
            return self.pooled.assign(product="")
        if all(first.drop(columns="row").equals(rows.drop(columns="row")) for rows in others):
            return first.assign(product="", alike=True)
        apart = [rows.assign(product=family, alike=True) for family, rows in self.families.items()]
        return pd.concat(apart, ignore_index=True)

    def table(self) -> pd.DataFrame:
        """The list for a spreadsheet. A column that says nothing in this study is left out."""
        lanes, roles = self.lanes, self.study.sites.set_index("site").role
        end = lanes.destination.map(roles).where(lanes.stage != "outbound", "customer")
        zones = lanes.destination.map(self.study.customers.set_index("customer").zone)
        rows = lanes.rename(columns={"origin": "from", "destination": "to"}).assign(
            leg=lanes.origin.map(roles).astype("str") + "-" + end.astype("str"),
            zone=zones.where(lanes.tariff != "", ""),
        )
        if rows.min_billed.any():
            rows["min_billed"] = rows.groupby(["leg", "from", "to", "mode"]).min_billed.transform("max")
        nothing = {"product": "", "tariff": "", "zone": "", "detour_factor": 1, "freight_factor": 1}
        unused = [
            column
            for column in ("product", *_WHERE_USED)
            if (rows[column].isna() | (rows[column] == nothing.get(column, 0))).all()
        ]
        return rows[[*_FIRST, *_WHERE_USED]].drop(columns=unused)

    def notes(self) -> Iterator[str]:
        """What the list lacks, and what it averages."""
        yield from why_missing(missing_lanes(self.tables, self.legs))
        if any(unplaced(self.tables, "plant-cdc")):
            yield "The plant-cdc rates make no lane to or from a site that has no coordinates."
        if self.pooled is not None and any(
            not self.pooled.unit_cost.round(9).equals(rows.unit_cost.round(9))
            for rows in self.families.values()
        ):
            yield "Costs are averaged over the families by demand. To see each family's, add --by-family."

    def _with_parts(self, lanes: pd.DataFrame, factor: float) -> pd.DataFrame:
        rate = self.study.rates.reindex(lanes.rate).set_axis(lanes.index)
        row = self.study.lanes.reindex(lanes.row).set_axis(lanes.index)
        km, tariff_cost = lanes.distance_km.to_numpy(), np.zeros(len(lanes))
        tariff = rate.tariff.fillna("")
        for card in filter(None, tariff.unique()):
            on = (tariff == card).to_numpy()
            customer = self.tariffs.customers.get_indexer(lanes.destination[on])
            tariff_cost[on] = self.tariffs.price(card, customer, km[on])[0]
        measured = rate.route.fillna("straight").where(lanes.distance_km.notna(), "")
        return lanes.assign(
            distance_by=measured.mask(row.distance_km.notna(), "listed"),
            detour_factor=rate.detour_factor.where(lanes.row == NOT_LISTED),
            tariff=tariff,
            listed_cost=row.unit_cost.where(lanes.rate == NO_RATE).fillna(0.0),
            cost_per_unit=rate.cost_per_unit.fillna(0.0),
            distance_cost=(rate.cost_per_unit_km * km).fillna(0.0),
            tariff_cost=tariff_cost,
            freight_factor=np.where(row["product"].fillna("") == "", factor, 1.0),
        )
