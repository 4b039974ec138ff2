"""The network model the plain way, and sizes by trying each. It uses nothing of lapcore's."""

import math
from collections import defaultdict
from copy import copy
from itertools import product

from tests.modelling.solver.lane_by_lane import BIG, Model, shift
from tests.modelling.solver.random_studies import PERIOD_DAYS


def optimum(case):
    """The least objective of a case from `random_studies`, or None if it has no plan."""
    sizes = {} if case.scenario.as_is else case.sizes
    found = []
    for chosen in product(*([None, *rows] for rows in sizes.values())):
        sized = copy(case)
        changed = {name: size for name, size in zip(sizes, chosen, strict=True) if size}
        sized.sites = case.sites | {name: case.sites[name] | size for name, size in changed.items()}
        sized.site_costs = {key: cost for key, cost in case.site_costs.items() if key[0] not in changed}
        found.append(_refined(sized))
    return min((objective for objective in found if objective is not None), default=None)


def _refined(case):
    """Chords lie below a square root, so a best plan at which they meet it is the true optimum."""
    corners = defaultdict(set)
    while True:
        model = (_Network if case.scenario.switches.any_lanes else Model)(case, corners)
        objective = model.solve()
        if objective is None or not (missed := model.real_costs.understated()):
            return objective
        for key, variance in missed.items():
            corners[key].add(variance)


class _Network(Model):
    """`at_depot` and `leaving` serve for every site."""

    def warehouses(self):
        return list(self.case.sites)

    def lanes_between_sites(self):
        return [lane for lane in self.case.lanes if lane.end in self.case.sites]

    def periods_in_transit(self, days):
        return max(days / PERIOD_DAYS, shift(days))

    def add_production(self):
        case = self.case
        fed = {end for _, end, *_ in case.lanes}
        for plant, t in product(case.plants or [""], self.times):
            places, load = [plant] if plant else [name for name in case.sites if name not in fed], []
            for site, family in product(places, self.products):
                if case.makes and (plant, family) not in case.makes:
                    continue
                cost, use = case.makes.get((plant, family), (None, 1))
                cost = self.products[family]["production_cost"] if cost is None else cost
                cost += case.sites[site]["production_cost" if plant else "handling_cost"]
                if (ready := self.wrap(t + shift(case.production_days))) > case.periods:
                    continue
                made = self.highs.addVariable(obj=cost)
                self.at_depot[site, family, ready].append(made)
                load.append(use * made)
                if plant:
                    self.highs.addConstr(made <= BIG * self.open[plant, t])
                bill = case.components.get((family, plant), case.components.get((family, ""), {}))
                for part, quantity in bill.items():
                    self.at_depot[plant, part, t].append(-quantity * made)
            self.highs.addConstr(self.total(load) <= case.capacity.get((plant, max(t, 1)), math.inf))

    def add_transfers(self):
        case = self.case
        for start, end, family, t in product(case.sites, case.sites, self.products, self.times):
            for cost, days, lane in self.lanes(start, end, family):
                if (arrives := self.wrap(t + shift(days))) <= case.periods:
                    moved = self.highs.addVariable(obj=cost + case.sites[end]["handling_cost"])
                    self.leaving[start, family, t].append(moved)
                    self.at_depot[end, family, arrives].append(moved)
                    self.carried.append((lane, family, moved))

    def add_opening(self):
        case, highs, comes_back = self.case, self.highs, defaultdict(list)
        for (depot, family), quantity in case.stock.items():
            parts = [quantity * self.open[depot, 1]]
            self.at_depot[depot, family, self.first].append(parts[0])
            costs = {site: min(lanes)[0] for site in case.sites if (lanes := self.lanes(site, depot, family))}
            for site, cost in costs.items():
                parts.append(highs.addVariable(obj=cost))
                self.at_depot[site, family, self.first].append(parts[-1])
                self.recalled.append((min(self.lanes(site, depot, family))[2], family, parts[-1]))
                for other in (other for other in costs if costs[other] < cost):
                    highs.addConstr(parts[-1] + quantity * self.open[other, 1] <= quantity)
            highs.addConstr(self.total(parts) == quantity)
        self.add_backlog()
        for lane, family, t, delivered, cost in self.delivered:
            if facts := case.returns.get(family):
                back = highs.addVariable(obj=cost)
                highs.addConstr(back == facts["return_rate"] * delivered)
                comes_back[lane.start, family, self.wrap(t + 2)].append(back)
                self.carried.append((lane, family, back))
        for (depot, family, t), returned in comes_back.items():
            facts = case.returns[family]
            kept = highs.addVariable(ub=BIG if t <= case.periods else 0)
            highs.addConstr(kept + highs.addVariable(obj=facts["scrap_cost"]) == self.total(returned))
            highs.addConstr(kept <= facts["recovery_share"] * self.total(returned))
            self.at_depot[depot, facts["returns_as"] or family, t].append(kept)

    def storing(self):
        return list(self.case.sites)

    def limits_what_leaves(self, site):
        return True
