"""A scenario: the model to solve, and the changes to make to a study first."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, Self

from lapcore.problems import InputError, Problem

DEFAULT_GAP = 1e-4


@dataclass(frozen=True)
class Preset:
    """One of the paper's five models, as the switches that it sets."""

    decides: str
    paper: str
    by_family: bool = False
    open_closed: bool = False
    plants: bool = False
    cdc_choice: bool = False


MODELS = {
    "scmp2s": Preset("Which warehouses to keep", "SCMP2S"),
    "mcmp2s": Preset("Which warehouses to keep, family by family", "MCMP2S", by_family=True),
    "open-closed": Preset("Which warehouses to open in which periods", "open/closed", open_closed=True),
    "three-stage": Preset("Which warehouses to keep, and what each plant makes", "three-stage", plants=True),
    "multi-cdc": Preset(
        "Which central and regional warehouses to keep", "multi-CDC", plants=True, cdc_choice=True
    ),
}
SOURCING = {
    "single": "Each order comes from one depot",
    "split": "An order may be split between depots",
    "fixed": "Each customer has one depot for everything",
}
_FACTORS = ("demand_factor", "freight_factor", "fixed_cost_factor", "capacity_factor", "site_capacity_factor")


@dataclass(frozen=True)
class NewSite:
    """A candidate RDC that is not in the study. It takes its costs, limits and rates from the site `like`."""

    name: str
    latitude: float
    longitude: float
    like: str


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """What to solve. The default is the best network for the study as it stands, under SCMP2S."""

    name: str = ""
    model: str = "scmp2s"
    by_family: bool = False
    open_closed: bool = False
    sourcing: str = "single"
    cluster: Literal["area"] | int | None = None  # barycentres by area, by this many automatic areas, or none

    as_is: bool = False
    open_rdcs: int | None = None
    force_open: Sequence[str] = ()
    force_shut: Sequence[str] = ()
    open_periods: Mapping[str, Sequence[int]] = field(default_factory=dict)  # an RDC is open in these alone
    new_sites: Sequence[NewSite] = ()

    demand_factor: float = 1.0
    area_factors: Mapping[str, float] = field(default_factory=dict)
    family_factors: Mapping[str, float] = field(default_factory=dict)
    freight_factor: float = 1.0
    fixed_cost_factor: float = 1.0
    capacity_factor: float = 1.0  # production
    site_capacity_factor: float = 1.0  # throughput and storage
    extra_lead_days: float = 0.0  # added to every customer's max_lead_days; negative tightens them
    lead_in_periods: int | None = None  # in place of the study's

    gap: float = DEFAULT_GAP
    time_limit: float | None = None  # seconds

    def __post_init__(self) -> None:
        # One spelling for each value, so that equal scenarios are equal and share a fingerprint.
        plain: dict[str, Any] = {
            name: float(getattr(self, name)) for name in (*_FACTORS, "extra_lead_days", "gap")
        }
        for name in ("force_open", "force_shut"):
            sites = getattr(self, name)
            plain[name] = (sites,) if isinstance(sites, str) else tuple(sorted(set(sites)))
        for name in ("area_factors", "family_factors"):
            plain[name] = {key: float(factor) for key, factor in getattr(self, name).items()}
        plain["open_periods"] = {
            site: tuple(sorted(map(int, when))) for site, when in self.open_periods.items()
        }
        plain["new_sites"] = tuple(self.new_sites)
        for name, value in plain.items():
            object.__setattr__(self, name, value)
        if problems := [Problem(cause, remedy, "scenario") for cause, remedy in self._faults()]:
            raise InputError(problems)

    def _faults(self) -> Iterator[tuple[str, str]]:
        if self.model not in MODELS:
            yield f"'{self.model}' is not a model.", f"Use one of: {', '.join(MODELS)}."
        if self.sourcing not in SOURCING:
            yield f"'{self.sourcing}' is not a kind of sourcing.", f"Use one of: {', '.join(SOURCING)}."
        if self.cluster not in (None, "area") and not (isinstance(self.cluster, int) and self.cluster > 0):
            yield (
                f"Customers cannot be clustered by '{self.cluster}'.",
                "Use area, or a number of areas from 1.",
            )
        amounts = {
            name: getattr(self, name)
            for name in (*_FACTORS, "gap", "open_rdcs", "lead_in_periods", "time_limit")
        }
        for name, factor in (*self.area_factors.items(), *self.family_factors.items()):
            amounts[f"The factor for {name}"] = factor
        for name, amount in amounts.items():
            if amount is not None and not 0 <= amount < math.inf:
                yield f"{name} is {amount}.", "Use a number of at least 0."
        for name in ("open_rdcs", "lead_in_periods"):
            if (amounts[name] or 0) % 1:
                yield f"{name} is {amounts[name]}.", "Use a whole number."
        if not math.isfinite(self.extra_lead_days):
            yield f"extra_lead_days is {self.extra_lead_days}.", "Use a number of days."
        for site in sorted(set(self.force_open) & set(self.force_shut)):
            yield f"'{site}' is forced both open and shut.", "Choose one."
        for site in sorted({*self.force_open, *self.force_shut} & set(self.open_periods)):
            yield f"'{site}' is forced open or shut, and also held open in some periods.", "Choose one."
        if self.as_is and (
            self.open_rdcs is not None or self.force_open or self.force_shut or self.open_periods
        ):
            yield "AS-IS already fixes which sites are open.", "Drop either AS-IS or the choice of sites."

    @property
    def switches(self) -> Preset:
        """The model's preset, with what `by_family` and `open_closed` add to it."""
        preset = MODELS[self.model]
        return replace(
            preset,
            by_family=preset.by_family or self.by_family,
            open_closed=preset.open_closed or self.open_closed,
        )

    def replace(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def baseline(self) -> Self:
        """The AS-IS to measure this scenario against: today's sites, the same model, demand and costs."""
        return self.replace(
            name="", as_is=True, open_rdcs=None, force_open=(), force_shut=(), open_periods={}, new_sites=()
        )

    def to_dict(self) -> dict[str, Any]:
        """What differs from the default, as JSON holds it. Fields added later leave it unchanged."""
        default = asdict(type(self)())
        changed = {name: value for name, value in asdict(self).items() if value != default[name]}
        return json.loads(json.dumps(changed, default=lambda number: number.item()))

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        try:
            return cls(**{**fields, "new_sites": [NewSite(**site) for site in fields.get("new_sites", ())]})
        except InputError:
            raise
        except (TypeError, ValueError, AttributeError) as error:
            known = ", ".join(cls.__dataclass_fields__)
            raise InputError(
                Problem(f"It cannot be read: {error}.", f"Its fields are: {known}.", "scenario")
            ) from error
