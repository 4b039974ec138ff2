"""What the model simplifies in the features that a study uses."""

from collections.abc import Iterator

from lapcore.modelling.plan.result import Result


def has_cards(result: Result) -> bool:
    rates = result.study.rates
    return bool(result.network.lanes.rate.isin(rates.index[rates.tariff != ""]).any())


def has_roads(result: Result) -> bool:
    rates = result.study.rates
    return bool(result.network.lanes.rate.isin(rates.index[rates.route == "road"]).any())


def limits(result: Result) -> Iterator[str]:
    network, moves = result.network, result.movements
    if network.has_service_level:
        text = "Safety stock takes customers as independent, and lead times as certain."
        if moves.transfers.origin.isin(network.sites.index[network.sites.role != "plant"]).any():
            text += " A hub holds none for what it passes on to other sites."
        if result.scenario.switches.open_closed:
            text += " A depot that is open for part of the horizon pays for its stock throughout."
        yield text
    if has_cards(result):
        yield "Rate cards are priced on each customer's past shipment sizes, whichever depot serves it."
    if has_roads(result):
        yield "Distances by road are estimates from an offline map, and can be some percent out."
    if result.study.settings.co2_price:
        yield "The price of CO2 counts as a cost, on a line of its own, even if nobody is paid it."
