"""Which warehouses are open, apart from any flows: what a board decides, and what can be held fixed."""

from dataclasses import dataclass, field
from typing import Self

from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import NewSite, Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import listing, period_ranges


@dataclass(frozen=True)
class Footprint:
    cdcs: frozenset[str]
    rdcs: frozenset[str]
    seasons: frozenset[tuple[str, tuple[int, ...]]] = frozenset()  # RDCs that are open in some periods only
    new_sites: frozenset[NewSite] = frozenset()  # those of `rdcs` that are not in the study
    existing: frozenset[str] = field(default=frozenset(), compare=False)  # today's sites, open here or not

    @classmethod
    def of(cls, result: Result) -> Self:
        if result.plan is None:
            raise ValueError("A result with no plan has no open sites.")
        roles = result.study.sites.set_index("site").role
        periods = {
            str(site): tuple(sorted(map(int, when)))
            for site, when in result.plan.open_sites.groupby("site").period
        }
        rdcs = frozenset(site for site in periods if roles[site] == "rdc")
        return cls(
            frozenset(periods) - rdcs,
            rdcs,
            frozenset((site, periods[site]) for site in rdcs if len(periods[site]) < result.study.periods),
            frozenset(site for site in result.scenario.new_sites if site.name in rdcs),
            cls.today(result.study).sites,
        )

    @classmethod
    def today(cls, study: Study) -> Self:
        cdcs, rdcs = (study.sites[study.sites.role == role] for role in ("cdc", "rdc"))
        return cls(
            frozenset(cdcs.site[(cdcs.status == "existing") | (len(cdcs) == 1)]),
            frozenset(rdcs.site[rdcs.status == "existing"]),
        )

    @property
    def sites(self) -> frozenset[str]:
        return self.cdcs | self.rdcs

    def held(self, study: Study, scenario: Scenario) -> Scenario:
        """The scenario with exactly these warehouses open, so that only the flows are left to decide."""
        roles = ["rdc", "cdc"] if scenario.switches.cdc_choice else ["rdc"]
        choice = {*study.sites.site[study.sites.role.isin(roles)], *(site.name for site in self.new_sites)}
        free = without_site_choices(study, scenario)
        return free.replace(
            force_open=sorted((choice & self.sites) - set(dict(self.seasons))),
            force_shut=[*free.force_shut, *(choice - self.sites)],
            open_periods=dict(self.seasons),
            new_sites=sorted(self.new_sites, key=lambda site: site.name),
        )

    def against(self, other: Self) -> str:
        """What this does that the other does not, such as "opens Madrid; closes Leeds". "" if nothing."""
        mine, theirs = dict(self.seasons), dict(other.seasons)
        opened, closed = self.sites - other.sites, other.sites - self.sites
        existing, throughout = self.existing | other.existing, opened - set(mine)
        moves = {
            "keeps {} open": throughout & existing,
            "opens {}": throughout - existing,
            "closes {}": closed & existing,
            "does not open {}": closed - existing,
        }
        parts = [words.format(listing(sorted(sites))) for words, sites in moves.items() if sites]
        for site in sorted(self.rdcs):
            if mine.get(site) != theirs.get(site):
                if site in mine:
                    parts.append(f"runs {site} in {period_ranges(list(mine[site]))}")
                elif site not in opened:
                    parts.append(f"runs {site} in all periods")
        if altered := {site.name for site in self.new_sites ^ other.new_sites} - opened - closed:
            parts.append(f"has another place or other costs for {listing(sorted(altered))}")
        return "; ".join(parts)


def without_site_choices(study: Study, scenario: Scenario) -> Scenario:
    """The scenario's circumstances alone. A plant that is shut is one of them."""
    plants = set(study.sites.site[study.sites.role == "plant"])
    return scenario.baseline().replace(as_is=False, force_shut=sorted(plants & set(scenario.force_shut)))


def network_change(reference: Result, other: Result) -> str:
    """For a table: how the other's warehouses differ from the reference's."""
    if other.plan is None:
        return "No plan"
    if reference.plan is None:
        return listing(other.open_sites)
    return capitalised(Footprint.of(other).against(Footprint.of(reference))) or "Same"


def capitalised(phrase: str) -> str:
    return phrase[:1].upper() + phrase[1:]
