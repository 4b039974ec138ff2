"""The paper's models the plain way, with variables for every lane. It uses nothing of lapcore's."""

import math
from collections import defaultdict
from itertools import product

import highspy

from tests.modelling.solver.random_studies import PERIOD_DAYS
from tests.modelling.solver.real_costs import RealCosts

BIG = 400


def shift(days):
    return math.floor(days / PERIOD_DAYS + 0.5)


class Model:
    """The paper's models. `solve` gives the least objective, or None if there is no plan."""

    def __init__(self, case, corners):
        self.case, self.scenario, self.switches = case, case.scenario, case.scenario.switches
        self.highs = highspy.Highs()
        self.highs.silent()
        self.nothing = self.highs.addVariable(ub=0)
        self.first = 1 - (case.lead_in or 0)
        self.times = range(self.first, case.periods + 1)
        self.delivered, self.carried, self.recalled = [], [], []
        self.at_cdc, self.at_depot, self.leaving = defaultdict(list), defaultdict(list), defaultdict(list)
        self.pool_products()
        self.add_sites()
        self.add_production()
        self.add_transfers()
        self.add_deliveries()
        self.add_opening()
        self.add_balances()
        self.real_costs = RealCosts(self, corners)

    def solve(self):
        self.highs.setOptionValue("mip_rel_gap", 0)
        self.highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return self.highs.getObjectiveValue()

    def total(self, terms):
        return self.highs.qsum([self.nothing, *terms])

    def wrap(self, t):
        return t if self.case.lead_in is not None else (t - 1) % self.case.periods + 1

    def warehouses(self):
        return self.case.cdcs + self.case.rdcs

    def storing(self):
        return self.case.depots

    def limits_what_leaves(self, site):
        return site in self.case.rdcs

    def lanes(self, origin, destination, family):
        factor = self.products[family]["freight_factor"]
        return [
            (lane.cost * factor, lane.days, lane)
            for lane in self.case.lanes
            if lane[:2] == (origin, destination)
        ]

    def lanes_between_sites(self):
        ends = self.case.rdcs + self.case.cdcs * self.switches.plants
        starts = {end: self.case.cdcs if end in self.case.rdcs else self.case.plants for end in ends}
        return [lane for lane in self.case.lanes if lane.start in starts.get(lane.end, ())]

    def periods_in_transit(self, days):
        return days / PERIOD_DAYS if "service_level" in self.case.settings else 0

    def pool_products(self):
        case = self.case
        self.products, self.demand = case.products, case.demand
        if not self.switches.by_family:
            weights = {f: sum(q for key, q in case.demand.items() if key[1] == f) for f in case.products}
            mean = {
                cost: sum(case.products[f][cost] * weight for f, weight in weights.items())
                / sum(weights.values())
                for cost in case.products["A"]
            }
            self.products, self.demand = {"A": mean}, defaultdict(int)
            for (customer, _, t), quantity in case.demand.items():
                self.demand[customer, "A", t] += quantity

    def add_sites(self):
        case, scenario, highs = self.case, self.scenario, self.highs
        self.open = {}
        for name in self.warehouses():
            site = case.sites[name]
            before = int(site["status"] == "existing")
            for t in range(1, case.periods + 1):
                cost = case.site_costs.get((name, t), site["fixed_cost"] / case.periods)
                now = self.open[name, t] = highs.addBinary(obj=cost)
                if self.switches.open_closed and name in case.rdcs:
                    highs.addConstr(highs.addVariable(obj=site["opening_cost"]) >= now - before)
                    highs.addConstr(highs.addVariable(obj=site["closing_cost"]) >= before - now)
                elif t > 1:
                    highs.addConstr(now == before)
                if name in scenario.force_open or (name in case.cdcs and not self.switches.cdc_choice):
                    highs.addConstr(now == 1)
                if name in scenario.force_shut:
                    highs.addConstr(now == 0)
                if scenario.as_is:
                    highs.addConstr(now == int(site["status"] == "existing"))
                before = now
            self.open |= {(name, t): self.open[name, 1] for t in range(self.first, 1)}
        if scenario.open_rdcs is not None:
            highs.addConstr(self.total(self.open[rdc, 1] for rdc in case.rdcs) == scenario.open_rdcs)

    def add_production(self):
        case = self.case
        separate = self.switches.plants and case.plants
        for plant, t in product(case.plants if separate else [None], self.times):
            started = []
            for cdc, family in product(case.cdcs, self.products):
                for cost, days, lane in self.lanes(plant, cdc, family) if separate else [(0, 0, None)]:
                    cost += self.products[family]["production_cost"] + case.sites[cdc]["handling_cost"]
                    cost += case.sites[plant]["production_cost"] if separate else 0
                    arrives = self.wrap(t + shift(case.production_days) + shift(days))
                    if arrives <= case.periods:
                        started.append(self.highs.addVariable(obj=cost))
                        self.at_cdc[cdc, family, arrives].append(started[-1])
                        self.carried.append((lane, family, started[-1]))
            sharing = [plant] if separate else case.plants or [""]
            limit = sum(case.capacity.get((name, max(t, 1)), math.inf) for name in sharing)
            self.highs.addConstr(self.total(started) <= limit)

    def add_transfers(self):
        case = self.case
        for cdc, t in product(case.cdcs, self.times):
            sent = []
            for depot, family in product(case.depots, self.products):
                for cost, days, lane in [(0, 0, None)] if depot == cdc else self.lanes(cdc, depot, family):
                    cost += case.sites[depot]["handling_cost"] if depot != cdc else 0
                    if (arrives := self.wrap(t + shift(days))) <= case.periods:
                        sent.append(self.highs.addVariable(obj=cost))
                        self.at_cdc[cdc, family, t].append(-1 * sent[-1])
                        self.at_depot[depot, family, arrives].append(sent[-1])
                        self.carried.append((lane, family, sent[-1]))
            self.limit(sent, cdc, t, "throughput_capacity")

    def limit(self, terms, site, t, column):
        limit = self.case.sites[site].get(column)
        self.highs.addConstr(self.total(terms) <= (BIG if limit is None else limit) * self.open[site, t])

    def add_deliveries(self):
        case, highs, sourcing = self.case, self.highs, self.scenario.sourcing
        serves = {key: highs.addBinary() for key in product(case.depots, case.customers)}
        assigned = defaultdict(list)
        for (customer, family, t), quantity in self.demand.items():
            shares = []
            for depot in case.depots:
                for cost, days, lane in self.lanes(depot, customer, family):
                    leaves = self.wrap(t - shift(days))
                    if days > (case.customers[customer] or math.inf) or leaves < self.first:
                        continue
                    share = highs.addVariable(ub=1) if sourcing == "split" else highs.addBinary()
                    on_time = highs.addVariable(obj=cost)
                    last = self.wrap(leaves + 1) > case.periods
                    late = highs.addVariable(obj=cost + case.penalty, ub=0 if last else BIG)
                    highs.addConstr(on_time + late == quantity * share)
                    highs.addConstr(share <= self.open[depot, leaves])
                    highs.addConstr(share <= serves[depot, customer])
                    self.leaving[depot, family, leaves].append(on_time)
                    self.leaving[depot, family, self.wrap(leaves + 1)].append(late)
                    shares.append(share)
                    self.delivered.append((lane, family, t, quantity * share, cost))
                    self.carried.append((lane, family, quantity * share))
                    assigned[depot, t].append(share)
            highs.addConstr(self.total(shares) == 1)
        for (depot, _), shares in assigned.items():
            highs.addConstr(self.total(shares) <= (case.sites[depot]["max_customers"] or BIG))
        for rdc in () if self.scenario.as_is else case.rdcs:
            served = self.total(quantity for lane, _, _, quantity, _ in self.delivered if lane.start == rdc)
            periods = self.total(self.open[rdc, t] for t in range(1, case.periods + 1))
            highs.addConstr(served >= (case.sites[rdc]["min_throughput"] or 0) * periods)
        for customer in case.customers if sourcing == "fixed" else ():
            highs.addConstr(self.total(serves[depot, customer] for depot in case.depots) <= 1)

    def add_opening(self):
        case, highs = self.case, self.highs
        for (depot, family), quantity in case.stock.items():
            parts = [quantity * self.open[depot, 1]]
            self.at_depot[depot, family, self.first].append(parts[0])
            for cdc in case.cdcs:
                if lanes := self.lanes(cdc, depot, family):
                    parts.append(highs.addVariable(obj=min(lanes)[0]))
                    self.at_cdc[cdc, family, self.first].append(parts[-1])
                    self.recalled.append((min(lanes)[2], family, parts[-1]))
            highs.addConstr(self.total(parts) == quantity)
        self.add_backlog()

    def add_backlog(self):
        case, highs = self.case, self.highs
        for (depot, customer, family), quantity in case.backlog.items():
            lanes = self.lanes(depot, customer, family)
            shipped = highs.addVariable(obj=min(lanes)[0]) if lanes else self.nothing
            highs.addConstr(shipped == quantity)
            self.leaving[depot, family, self.first].append(shipped)
            self.carried.append((min(lanes)[2] if lanes else None, family, shipped))

    def add_balances(self):
        highs = self.highs
        for terms in self.at_cdc.values():
            highs.addConstr(self.total(terms) == 0)
        stock = self.stock = {
            (depot, family, t): highs.addVariable(obj=self.products[family]["holding_cost"])
            for depot, family, t in product(self.storing(), self.products, self.times)
        }
        for (depot, family, t), kept in stock.items():
            carried = stock.get((depot, family, self.wrap(t - 1)), self.nothing)
            came, went = self.at_depot[depot, family, t], self.leaving[depot, family, t]
            highs.addConstr(self.total([carried, *came]) == self.total([kept, *went]))
        for depot, t in product(self.storing(), self.times):
            self.limit([stock[depot, family, t] for family in self.products], depot, t, "storage_capacity")
            leaving = [term for family in self.products for term in self.leaving[depot, family, t]]
            self.limit(leaving, depot, t, "throughput_capacity" if self.limits_what_leaves(depot) else None)
