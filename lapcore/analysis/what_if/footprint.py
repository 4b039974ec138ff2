"""Which sites are open, and at what size: what a board decides, and what can be held fixed."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Self

from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import NewSite, Scenario
from lapcore.modelling.study.site_choices import TODAY
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, listing, period_ranges


@dataclass(frozen=True)
class Footprint:
    cdcs: frozenset[str]
    rdcs: frozenset[str]
    plants: frozenset[str] | None = None  # None where the model does not decide on them
    sizes: frozenset[tuple[str, str]] = frozenset()  # open sites that have another size than today's
    seasons: frozenset[tuple[str, tuple[int, ...]]] = frozenset()  # RDCs that are open in some periods only
    new_sites: frozenset[NewSite] = frozenset()  # those of `rdcs` that are not in the study
    existing: frozenset[str] = field(default=frozenset(), compare=False)  # today's sites, open here or not

    @classmethod
    def of(cls, result: Result) -> Self:
        if result.plan is None:
            raise ValueError("A result with no plan has no open sites.")
        periods = {
            str(site): tuple(sorted(map(int, when)))
            for site, when in result.plan.open_sites.groupby("site").period
        }
        opened = cls._among(result.study, result.scenario, set(periods))
        return replace(
            opened,
            sizes=frozenset(result.sizes.items()),
            seasons=frozenset((s, periods[s]) for s in opened.rdcs if len(periods[s]) < result.study.periods),
            new_sites=frozenset(site for site in result.scenario.new_sites if site.name in opened.rdcs),
            existing=cls.today(result.study, result.scenario).sites,
        )

    @classmethod
    def today(cls, study: Study, scenario: Scenario) -> Self:
        """As the scenario's model sees it. In the paper's, a study's only CDC is open whatever its status."""
        sites, central = study.sites, study.sites.role == "cdc"
        only = central & (central.sum() == 1 and not scenario.switches.any_lanes)
        return cls._among(study, scenario, set(sites.site[(sites.status == "existing") | only]))

    @classmethod
    def _among(cls, study: Study, scenario: Scenario, names: set[str]) -> Self:
        sites = study.sites[study.sites.site.isin(names)]
        cdcs, rdcs, plants = (frozenset(sites.site[sites.role == role]) for role in ("cdc", "rdc", "plant"))
        return cls(cdcs, rdcs, plants if scenario.switches.any_lanes else None)

    @property
    def sites(self) -> frozenset[str]:
        return self.cdcs | self.rdcs | (self.plants or frozenset())

    @property
    def in_numbers(self) -> str:
        """Such as "3 RDCs", or where plants are decided on too, "2 plants and 3 RDCs"."""
        kinds = {"plant": self.plants, "CDC": self.cdcs, "RDC": self.rdcs} if self.plants is not None else {}
        counts = [counted(len(sites), kind) for kind, sites in kinds.items() if sites]
        return listing(counts) if counts else counted(len(self.rdcs), "RDC")

    def without(self, site: str) -> Self:
        return replace(
            self,
            cdcs=self.cdcs - {site},
            rdcs=self.rdcs - {site},
            plants=self.plants and self.plants - {site},
            new_sites=frozenset(new for new in self.new_sites if new.name != site),
        )

    def held(self, study: Study, scenario: Scenario) -> Scenario:
        """The scenario with exactly these sites and sizes, so that only the flows are left to decide."""
        new_sites = sorted(self.new_sites, key=lambda site: site.name)
        free = without_site_choices(study, scenario).replace(new_sites=new_sites)
        choice, sizes = set(decided_sites(study, free)), dict(self.sizes)
        return free.replace(
            force_open=sorted((choice & self.sites) - set(dict(self.seasons))),
            force_shut=[*free.force_shut, *(choice - self.sites)],
            force_sizes={s: sizes.get(s, TODAY) for s in sizes_on_offer(study, free) if s in self.sites},
            open_periods=dict(self.seasons),
        )

    def against(self, other: Self) -> str:
        """What this does that the other does not, such as "opens Madrid; closes Leeds". "" if nothing."""
        if (self.plants is None) != (other.plants is None):
            return replace(self, plants=None).against(replace(other, plants=None))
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
        resized = defaultdict(list)
        for site in sorted(self.sites & {site for site, _ in self.sizes ^ other.sizes}):
            resized[dict(self.sizes).get(site, TODAY)].append(site)
        parts += [f"runs {at_size(listing(sites), size)}" for size, sites in resized.items()]
        if altered := {site.name for site in self.new_sites ^ other.new_sites} - opened - closed:
            parts.append(f"has another place or other costs for {listing(sorted(altered))}")
        return "; ".join(parts)


def decided_sites(study: Study, scenario: Scenario) -> list[str]:
    """The sites that the scenario's model opens and shuts."""
    switches = scenario.switches
    decided = study.sites.role.map({"rdc": True, "cdc": switches.cdc_choice, "plant": switches.any_lanes})
    return [*study.sites.site[decided.astype(bool)], *(site.name for site in scenario.new_sites)]


def sizes_on_offer(study: Study, scenario: Scenario) -> dict[str, list[str]]:
    """For each site whose size the scenario's model chooses, its sizes. Today's is the first."""
    sites = study.sites.site[(study.sites.role != "plant") | scenario.switches.any_lanes]
    rows_of = {site: site for site in sites} | {site.name: site.like for site in scenario.new_sites}
    others = study.sizes.groupby("site")["size"].agg(list)
    return {site: [TODAY, *others[like]] for site, like in rows_of.items() if like in others.index}


def without_site_choices(study: Study, scenario: Scenario) -> Scenario:
    """The scenario's circumstances alone. A shut plant is one, unless the model decides on plants."""
    plants = set(study.sites.site[study.sites.role == "plant"]).difference(decided_sites(study, scenario))
    return scenario.baseline().replace(as_is=False, force_shut=sorted(plants & set(scenario.force_shut)))


def network_change(reference: Result, other: Result) -> str:
    """For a table: how the other's sites differ from the reference's."""
    if other.plan is None:
        return "No plan"
    if reference.plan is None:
        return listing(with_sizes(other, other.open_sites))
    return capitalised(Footprint.of(other).against(Footprint.of(reference))) or "Same"


def with_sizes(result: Result, sites: list[str]) -> list[str]:
    """Such as "Lyon (Large)" for a site that does not keep today's size."""
    sizes = result.sizes
    return [f"{site} ({sizes[site]})" if site in sizes else site for site in sites]


def at_size(site: str, size: str) -> str:
    return f"{site} at today's size" if size == TODAY else f"{site} at size {size}"


def capitalised(phrase: str) -> str:
    return phrase[:1].upper() + phrase[1:]
