"""What a feature declares. Everything beyond sites, flows and sourcing is one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from lapcore.modelling.study.network import Network

if TYPE_CHECKING:
    from lapcore.modelling.formulation.builder import Builder


@dataclass(frozen=True)
class Limit:
    """A rule that can leave a study with no plan. The diagnosis relaxes it, and says by how much it had to.

    Each of the rule's rows has one bound, and the key (name, period) or just a name.
    """

    rule: str
    of: Callable[[Network], pd.Series]  # the limit that the user gave, by name
    says: str  # a sentence that may have {name}, {limit}, {needed}, {excess} and {periods}
    remedy: str = "Raise that limit, or {more_sites}."
    quantity: bool = True  # the rows are in scaled quantities, and not in plain numbers
    factor: str = ""  # the scenario's factor on the limit, for a button


@dataclass(frozen=True, kw_only=True)
class Feature:
    """All features add their `variables` first, so the `rules` of each see all that is in the hooks."""

    applies: Callable[[Network], bool]
    variables: "Callable[[Builder], None] | None" = None
    rules: "Callable[[Builder], None] | None" = None
    # The variables that become tables of the plan, each with the column names of its index.
    decisions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # What, beside cost, makes a lane worth keeping: each gives a number for every lane, and less is better.
    lane_measures: tuple[Callable[[pd.DataFrame], pd.Series], ...] = ()
    limits: tuple[Limit, ...] = ()
    # Its rows know a route only by its quantity, product, depot and periods, so the diagnosis may merge
    # demands.
    by_quantity: bool = False
