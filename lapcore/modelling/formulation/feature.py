"""What a feature declares. Everything beyond sites, flows and sourcing is one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from lapcore.modelling.plan.result import Finding
from lapcore.modelling.study.network import Network

if TYPE_CHECKING:
    from lapcore.modelling.formulation.builder import Builder


@dataclass(frozen=True)
class Limit:
    """A rule that can leave a study with no plan. The diagnosis relaxes it, and says by how much it had to.

    Each of the rule's rows has one bound, and the key (name, period) or just a name. `says` may have {name},
    {limit} and {periods}. Only if the rows are in the limit's own unit, unlike those of a mean or a share,
    may it also have {needed} and {excess}.
    """

    rule: str
    of: Callable[[Network], pd.Series]  # the limit that the user gave, by name
    says: str
    remedy: str = "Raise that limit, or {more_sites}."
    quantity: bool = True  # the rows are in scaled quantities, and not in plain numbers
    factor: str = ""  # the scenario's factor on the limit, for a button


@dataclass(frozen=True)
class Goal:
    """A rule that the user chose, each of whose rows holds a sum down. If it leaves no plan, the diagnosis
    finds the least that each sum can be, lower `order`s first.

    `unmet` takes those by key, in the study's units, and the words for how sure it is of them.
    """

    rule: str
    unmet: Callable[[Network, dict[Any, float], str], Finding]
    order: int = 0


@dataclass(frozen=True, kw_only=True)
class Feature:
    """All features add their `variables` first, so the `rules` of each see all that is in the hooks."""

    applies: Callable[[Network], bool]
    variables: "Callable[[Builder], None] | None" = None
    rules: "Callable[[Builder], None] | None" = None
    # The variables that become tables of the plan, each with the column names of its index.
    decisions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # The columns of its lanes that it reads on routes and on transfers: lead_days, distance_km or
    # co2_per_unit, of which less is better, or mode. No others are there, since the lanes that differ only in
    # those are dropped.
    route_measures: tuple[str, ...] = ()
    transfer_measures: tuple[str, ...] = ()
    # Measures of its own for lanes to customers, of which less is better. They become columns of the routes.
    own_route_measures: Callable[[Network, pd.DataFrame], Mapping[str, Any]] | None = None
    limits: tuple[Limit, ...] = ()
    goal: Goal | None = None
    # Its rows know only a route's quantity, product, depot and periods, so the diagnosis may merge demands.
    by_quantity: bool = False
