"""The models. Each is a preset of switches that choose the sites and lanes of one general network."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    decides: str
    paper: str  # its name in reports: the paper's, where it has one there
    by_family: bool = False
    open_closed: bool = False  # RDCs open and shut by period
    plants: bool = False  # each plant has its own capacity, cost and lanes
    cdc_choice: bool = False
    # Any site may send to any other and hold stock, and plants open and shut like the rest.
    any_lanes: bool = False


MODELS = {
    "scmp2s": Preset("Which warehouses to keep", "SCMP2S"),
    "mcmp2s": Preset("Which warehouses to keep, family by family", "MCMP2S", by_family=True),
    "open-closed": Preset("Which warehouses to open in which periods", "open/closed", open_closed=True),
    "three-stage": Preset("Which warehouses to keep, and what each plant makes", "three-stage", plants=True),
    "multi-cdc": Preset(
        "Which central and regional warehouses to keep", "multi-CDC", plants=True, cdc_choice=True
    ),
    "network": Preset(
        "Which plants and warehouses to keep, in any network",
        "network",
        by_family=True,
        plants=True,
        cdc_choice=True,
        any_lanes=True,
    ),
}
SOURCING = {
    "single": "Each order comes from one depot",
    "split": "An order may be split between depots",
    "fixed": "Each customer has one depot for everything",
}
