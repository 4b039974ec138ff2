"""A scenario's changes, in words."""

from collections.abc import Callable, Iterator

from lapcore.analysis.what_if.footprint import at_size
from lapcore.modelling.study.presets import MODELS
from lapcore.modelling.study.scenario import OFF, Scenario
from lapcore.modelling.wording import counted, listing, period_ranges

FACTORS = {
    "demand_factor": "demand",
    "freight_factor": "freight",
    "fixed_cost_factor": "fixed costs",
    "capacity_factor": "production capacity",
    "site_capacity_factor": "site capacity",
}
# The settings that a scenario replaces: each one's name, how its value is written, and what it is when off.
SETTINGS: dict[str, tuple[str, Callable[[float], str], str]] = {
    "service_level": ("service level", lambda level: f"{100 * level:.6g}%", "no safety or cycle stock"),
    "co2_cap": ("CO2 cap", lambda kg: f"{kg:,.12g} kg", "no CO2 cap"),
    "co2_price": ("CO2 price", lambda price: f"{price:,.12g} per kg", "no CO2 price"),
}


def change(factor: float) -> str:
    """1.05 as "+5%"."""
    return f"{round((factor - 1) * 100, 4) + 0:+g}%".replace("-", "−").replace("+0%", "0%")


def data_changes(scenario: Scenario) -> list[str]:
    """What the scenario changes in the study's data."""
    return list(_data(scenario, Scenario()))


def site_choices(scenario: Scenario) -> list[str]:
    """What the scenario decides about sites, in the model's stead."""
    return list(_sites(scenario, Scenario(as_is=scenario.as_is)))


def model_choices(scenario: Scenario) -> list[str]:
    """How its model and sourcing differ from the plainest."""
    unsaid = Scenario(cluster=scenario.cluster, gap=scenario.gap, time_limit=scenario.time_limit)
    return list(_model(scenario, unsaid))


def changes(scenario: Scenario, base: Scenario) -> list[str]:
    """Each choice that is not the base's. Factors are on the study's data, not on the base's."""
    return [*_data(scenario, base), *_sites(scenario, base), *_model(scenario, base)]


def _data(scenario: Scenario, base: Scenario) -> Iterator[str]:
    for field, words in FACTORS.items():
        if (factor := getattr(scenario, field)) != getattr(base, field):
            yield f"{words} {'as in the study' if factor == 1 else change(factor)}"
    for field, word in (("area_factors", "in"), ("family_factors", "for")):
        mine, theirs = getattr(scenario, field), getattr(base, field)
        for name in {**mine, **theirs}:
            if mine.get(name, 1) != theirs.get(name, 1):
                yield f"demand {word} {name} {change(mine.get(name, 1))}"
    if (days := scenario.extra_lead_days) != base.extra_lead_days:
        by = f"{abs(days):g} day{'' if abs(days) == 1 else 's'} {'longer' if days > 0 else 'shorter'}"
        yield f"delivery times {by if days else 'as in the study'}"
    if (periods := scenario.lead_in_periods) != base.lead_in_periods:
        yield "the study's lead-in" if periods is None else f"a lead-in of {counted(periods, 'period')}"
    yield from _goals(scenario, base)
    if scenario.new_sites != base.new_sites:
        names = [site.name for site in scenario.new_sites]
        yield f"new sites: {listing(names)}" if names else "no new sites"


def _goals(scenario: Scenario, base: Scenario) -> Iterator[str]:
    if (targets := scenario.targets) != base.targets:
        own = "the study's service targets" if targets is None else "no service targets"
        yield listing(map(str, targets or ()), 3) or own
    for field, (name, written, off) in SETTINGS.items():
        if (value := getattr(scenario, field)) != getattr(base, field):
            unset = value == OFF or (field == "co2_price" and value == 0)
            yield f"the study's {name}" if value is None else off if unset else f"{name} {written(value)}"


def _sites(scenario: Scenario, base: Scenario) -> Iterator[str]:
    if scenario.as_is and not base.as_is:
        yield "today's sites"
    if (count := scenario.open_rdcs) != base.open_rdcs:
        yield "any number of RDCs" if count is None else f"exactly {counted(count, 'RDC')}"
    for field, state in (("force_open", "open"), ("force_shut", "shut")):
        if added := sorted(set(getattr(scenario, field)) - set(getattr(base, field))):
            yield f"{listing(added)} forced {state}"
    for site, periods in scenario.open_periods.items():
        if periods != base.open_periods.get(site):
            yield f"{site} open in {period_ranges(periods)}"
    if freed := sorted(_forced(base) - _forced(scenario)):
        yield f"{listing(freed)} not forced"
    for site, size in scenario.force_sizes.items():
        if size != base.force_sizes.get(site):
            yield at_size(site, size)
    if freed := sorted(base.force_sizes.keys() - scenario.force_sizes.keys()):
        yield f"{listing(freed)} at any size"


def _forced(scenario: Scenario) -> set[str]:
    return {*scenario.force_open, *scenario.force_shut, *scenario.open_periods}


def _model(scenario: Scenario, base: Scenario) -> Iterator[str]:
    if scenario.model != base.model:
        yield f"{MODELS[scenario.model].paper} model"
    if scenario.by_family != base.by_family:
        yield "by family" if scenario.switches.by_family else "families pooled"
    if scenario.open_closed != base.open_closed:
        yield "sites open by period" if scenario.switches.open_closed else "sites open throughout"
    if scenario.sourcing != base.sourcing:
        yield f"{scenario.sourcing} sourcing"
    if (by := scenario.cluster) != base.cluster:
        yield {None: "not clustered", "area": "clustered by area"}.get(by, f"{by} automatic areas")  # type: ignore[arg-type]
    if scenario.gap != base.gap:
        yield f"solved to a gap of {scenario.gap * 100:g}%"
    if (seconds := scenario.time_limit) != base.time_limit:
        yield "no time limit" if seconds is None else f"at most {seconds:g} s"
