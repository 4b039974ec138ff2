"""Extreme inputs for a case from `random_studies`. Each function changes the case in place."""

from copy import deepcopy

LIMITS = ["throughput_capacity", "storage_capacity", "min_throughput"]
LUMP_SUMS = ["fixed_cost", "opening_cost", "closing_cost"]


def _settings(**changes):
    return lambda case: case.settings.update(changes)


def _target(*row):
    return lambda case: case.targets.append(row)


def _uneven_deviations(case):
    case.deviations = dict.fromkeys(sorted({key[:2] for key in case.demand}), 4e-6) | {("C1", "A"): 4}


def _free_holding(case):
    for facts in case.products.values():
        facts["holding_cost"] = 0
    for depot in case.depots:
        case.sites[depot]["storage_capacity"] = 14


def _area_without_demand(case):
    case.customers["Idle"], case.areas["Idle"] = None, "East"
    case.targets.append((1, 100, None, "East"))


def _cap_without_factors(case):
    case.co2 = {}
    case.settings["co2_cap"] = 0


def _vast_minimums(case):
    case.lanes = [lane._replace(min_billed=1e6) if lane.end in case.sites else lane for lane in case.lanes]


def _weightless(case):
    case.products["A"]["freight_factor"] = 0


def _prohibitive_lanes(case):
    case.co2 |= {"taxi": 0} if case.co2 else {}
    case.lanes += [
        lane._replace(mode="taxi", cost=1e9, days=0, km=10) for lane in case.lanes[::3] if lane.mode == "road"
    ]


ODD_VALUES = {
    "no safety stock": _settings(service_level=0.5),
    "uneven deviations": _uneven_deviations,
    "free holding": _free_holding,
    "target of none": _target(0, 1, None, ""),
    "area without demand": _area_without_demand,
    "cap of 0": _settings(co2_cap=0),
    "cap without factors": _cap_without_factors,
    "vast minimums": _vast_minimums,
    "weightless": _weightless,
    "prohibitive lanes": _prohibitive_lanes,
}


def scaled(case, factor):
    """A copy with all quantities and lump sums multiplied, and so its objective too."""
    case = deepcopy(case)

    def scale(values, keys=None):
        values.update({key: values[key] * factor for key in keys or values if values.get(key) is not None})

    for values in (case.demand, case.capacity, case.site_costs, case.stock, case.backlog, case.deviations):
        scale(values)
    for site in [*case.sites.values(), *(size for sizes in case.sizes.values() for size in sizes)]:
        scale(site, LIMITS + LUMP_SUMS)
    scale(case.settings, ["co2_cap"])
    case.lanes = [
        lane._replace(min_billed=lane.min_billed and lane.min_billed * factor) for lane in case.lanes
    ]
    return case
