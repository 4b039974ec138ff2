"""What is made, moved between sites and stored, and the one balance of each site."""

from lapcore.modelling.formulation.builder import Builder, negated, sums


def add_flows(builder: Builder) -> None:
    network, production, transfers = builder.network, builder.instance.production, builder.instance.transfers
    builder.made = list(builder.variables("made", range(len(production)), logistics=False).values())
    builder.charge_per_unit(production.cost, builder.made)
    builder.gained |= sums(production, ["plant", "product", "ready"], 1.0, builder.made)
    builder.flows["made"] = production.assign(
        stage="production", origin=production.plant, destination=production.plant
    )

    builder.moved = list(builder.variables("moved", range(len(transfers)), avoided=True).values())
    builder.charge_per_unit(transfers.cost, builder.moved)
    builder.sent |= sums(transfers, ["origin", "product", "period"], 1.0, builder.moved)
    builder.received |= sums(transfers, ["destination", "product", "arrives"], 1.0, builder.moved)
    builder.flows["moved"] = transfers

    holding, storing = network.products.holding_cost.to_dict(), network.sites.index[network.sites.stores]
    index = [
        (site, product, t) for site in storing for product in holding for t in builder.horizon.all_periods
    ]
    stock = builder.variables("stock", index, avoided=True)
    builder.charge_per_unit((holding[product] for _, product, _ in index), stock.values())
    builder.stock |= {key: [(1.0, variable)] for key, variable in stock.items()}


def add_balances(builder: Builder) -> None:
    """stock(t-1) + received + gained = sent + dispatched + stock(t)."""
    hooks = (builder.stock, builder.received, builder.gained, builder.sent, builder.dispatched)
    rows = {}
    for key in dict.fromkeys(key for hook in hooks for key in hook):
        site, product, t = key
        stock, received, gained, sent, dispatched = (hook.get(key, []) for hook in hooks)
        carried = builder.stock.get((site, product, builder.horizon.wrap(t - 1)), [])
        rows[key] = (0, [*carried, *received, *gained, *negated([*sent, *dispatched, *stock])], 0)
    builder.rule("balance", rows)
