"""Stock for a service level, minimum billing, targets and carbon, on top of a plain model."""

import math
from collections import Counter
from itertools import pairwise
from statistics import NormalDist

from tests.modelling.solver.random_studies import PERIOD_DAYS

TIERS = ["plant", "cdc", "rdc"]
MOST_ON_A_LANE = 2000


class RealCosts:
    """`corners` has the variances, by depot and family, at which the chords meet the square root."""

    def __init__(self, model, corners):
        self.model, self.case, self.highs, self.total = model, model.case, model.highs, model.total
        self.settings, self.corners, self.roots = model.case.settings, corners, {}
        self.demand = Counter()
        for (customer, family, _), quantity in self.case.demand.items():
            self.demand[customer, family] += quantity
        for lane in model.lanes_between_sites():
            self.add_lane(lane)
        for depot in self.case.depots if "service_level" in self.settings else ():
            self.add_stock(depot)
        for target in () if model.scenario.as_is else self.case.targets:
            self.add_target(*target)
        self.add_carbon()

    def understated(self):
        """The solution's variances, where the chords are below their square roots."""
        found = {key: [max(self.highs.val(term), 0) for term in pair] for key, pair in self.roots.items()}
        return {
            key: variance
            for key, (variance, root) in found.items()
            if variance > 1e-9 and math.sqrt(variance) > root + 1e-7
        }

    def charged(self, amount, price):
        variable = self.highs.addVariable(obj=price)
        self.highs.addConstr(variable >= amount)
        return variable

    def add_lane(self, lane):
        model = self.model
        loads = [(model.products[family], units) for on, family, units in model.carried if on == lane]
        held = self.total(facts["holding_cost"] * units for facts, units in loads)
        self.charged(held, model.periods_in_transit(lane.days))
        if lane.min_billed:
            used = self.highs.addBinary()
            self.highs.addConstr(self.total(units for _, units in loads) <= MOST_ON_A_LANE * used)
            load = self.total(facts["freight_factor"] * units for facts, units in loads)
            self.charged(self.case.periods * lane.min_billed * used - load, lane.cost)

    def replenishment_days(self, depot):
        sites = self.case.sites
        if (given := sites[depot].get("replenishment_days")) is not None:
            return given
        lanes = [
            (sites[lane.start]["status"] != "existing", lane.cost, lane.days)
            for lane in self.model.lanes_between_sites()
            if lane.end == depot
            and TIERS.index(sites[lane.start]["role"]) < TIERS.index(sites[depot]["role"])
        ]
        return self.case.production_days + (min(lanes)[2] if lanes else 0)

    def share(self, customer, family, depot):
        """Of the customer's demand for the family, or for all where they are pooled."""
        pooled = not self.model.switches.by_family
        whole = sum(q for (name, f), q in self.demand.items() if name == customer and (pooled or f == family))
        return self.total(
            units * (1 / whole)
            for lane, f, _, units, _ in self.model.delivered
            if lane[:2] == (depot, customer) and (pooled or f == family)
        )

    def add_stock(self, depot):
        case, model, settings, site = self.case, self.model, self.settings, self.case.sites[depot]
        review = settings["review_days"] if site.get("review_days") is None else site["review_days"]
        exposed = (self.replenishment_days(depot) + review) / PERIOD_DAYS
        z, levels = settings["stock_factor"] * NormalDist().inv_cdf(settings["service_level"]), []
        for family, facts in case.products.items():
            shares = {name: self.share(name, family, depot) for name in case.customers}
            usual = {
                name: settings["demand_cv"] * self.demand[name, family] / case.periods for name in shares
            }
            variances = {
                name: round(case.deviations.get((name, family), usual[name]) ** 2, 9) for name in shares
            }
            variance = self.total(variances[name] * shares[name] for name in shares)
            root = self.root((depot, family), variance, sum(variances.values()))
            safety = z * math.sqrt(case.articles[family] * exposed) * root
            served = self.total(self.demand[name, family] * shares[name] for name in shares)
            cycle = review / 2 / (case.periods * PERIOD_DAYS) * served
            levels.append(self.charged(safety + cycle, facts["holding_cost"] * case.periods))
        for t in () if site["storage_capacity"] is None else model.times:
            ahead = [model.stock[depot, family, t] for family in model.products]
            self.highs.addConstr(self.total(levels + ahead) <= site["storage_capacity"])

    def root(self, key, variance, most):
        """The variance lies on one chord, as a mix of its two ends."""
        highs, ends, chosen = self.highs, [], []
        for pair in pairwise([0, *sorted(self.corners[key] | {most})]):
            chosen.append(highs.addBinary())
            ends += [(end, highs.addVariable()) for end in pair]
            highs.addConstr(ends[-2][1] + ends[-1][1] == chosen[-1])
        highs.addConstr(self.total(chosen) == 1)
        highs.addConstr(self.total(end * weight for end, weight in ends) == variance)
        self.roots[key] = variance, self.total(math.sqrt(end) * weight for end, weight in ends)
        return self.roots[key][1]

    def add_target(self, share, km, days, area):
        meant = [name for name in self.case.customers if area in ("", self.case.areas[name])]
        reached = self.total(
            units
            for lane, _, _, units, _ in self.model.delivered
            if lane.end in meant and (km is None or lane.km <= km) and (days is None or lane.days <= days)
        )
        whole = sum(quantity for (name, _), quantity in self.demand.items() if name in meant)
        self.highs.addConstr(reached >= share * whole)

    def add_carbon(self):
        moved = self.model.carried + self.model.recalled
        emitted = self.total(
            lane.km * self.case.co2.get(lane.mode, 0) * units for lane, _, units in moved if lane
        )
        self.charged(emitted, self.settings.get("co2_price", 0))
        if "co2_cap" in self.settings and not self.model.scenario.as_is:
            self.highs.addConstr(emitted <= self.settings["co2_cap"])
