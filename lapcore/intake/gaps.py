"""Says what an import did not use, so that nothing is dropped silently."""

import numpy as np

from lapcore.intake.content import says_return
from lapcore.intake.imported import Imported
from lapcore.intake.joining import Join
from lapcore.intake.layout import Layout
from lapcore.intake.ledger import Ledger, Reason
from lapcore.intake.table import Remarks, counted, listed
from lapcore.problems import Problem

_SHOWN_PLACES = 3
_REMEDIES = {
    Reason.REPEATED: "The files overlap, so each of these counts once.",
    Reason.NO_SALE: "They are quotes, purchases or transfers. Choose no document type to count them.",
    Reason.NO_WEIGHT: "Add their weights, or choose no weight per unit.",
    Reason.NOTHING: "If they were deliveries, choose a quantity column that they fill.",
    Reason.NO_DATE: "Fill in their dates, or choose another date column.",
    Reason.NO_PLACE: "Add their ship-to place to the export, or to the table that it is joined to.",
    Reason.UNMATCHED: "Their customers got less of that family in the window than they sent back.",
}


def remark_on_sheets(layout: Layout, remarks: Remarks) -> None:
    for sheet, use, words in layout.uses():
        if use != "ignore":
            remarks.notes += sheet.notes
            remarks.problems += sheet.problems
        if use == "details":
            remarks.notes.append(f"{sheet.place}: {words[0].lower()}{words[1:]}.")
        if use != "orders" and says_return(sheet.name) and "returned" not in layout.roles:
            rows = counted(len(sheet.cells), "row")
            cause = f"Its {rows} cannot be netted: it has no quantity that is tied to a customer or an order."
            remedy = "The orders stay in full. Add the quantity returned, in the orders' unit."
            remarks.problems.append(Problem(cause, remedy, sheet.place))
    if layout.unused:
        remarks.notes.append(f"Not used: {listed([sheet.name for sheet in layout.unused], 8)}.")
    used = {sheet.file for sheet, use, _ in layout.uses() if use != "ignore"}
    for file in dict.fromkeys(sheet.file for sheet in layout.unmatched if sheet.file not in used):
        cause = "It is not used: it has other columns than the orders, and no key in common with them."
        remedy = "If it holds orders or sites, say so under Files on the Data page, or with --sheet."
        remarks.problems.append(Problem(cause, remedy, file))
    for join in layout.joins:
        roles = {role for role, label in layout.roles.items() if layout.fields[label].table is join.table}
        if roles:
            _remark_on_join(join, "quantity" in roles, remarks)


def _remark_on_join(join: Join, has_quantity: bool, remarks: Remarks) -> None:
    if len(join.clashes):
        rows = counted(len(join.clashes), "row")
        cause = f"An earlier row has the same key but other details. That holds for {rows}."
        remedy = "The first row of each key is used."
        remarks.problems.append(join.table.problem(int(join.clashes[0]), join.keys[0], cause, remedy))
    if has_quantity and len(alone := np.setdiff1d(np.arange(len(join.table)), join.rows)):
        rows = counted(len(alone), "row")
        cause = f"No order line has this key, so its weight is not read. That holds for {rows}."
        remedy = "Add the lines, or import this table on its own."
        remarks.problems.append(join.table.problem(int(alone[0]), join.keys[0], cause, remedy))


def assume_unplaced(ledger: Ledger, unit: str, remarks: Remarks) -> None:
    """As an assumption, it reaches those who see the results and never the reconciliation."""
    unplaced = ledger.quantity[ledger.left_out_for(Reason.NO_PLACE, Reason.NOT_FOUND)].sum()
    if unplaced > 0:
        said = f"Deliveries of {unplaced:,.8g} {unit} could not be placed, and are in no cost or saving."
        remarks.assume(said, "demand")


def remark_on_gaps(imported: Imported, remarks: Remarks) -> None:
    ledger = imported.ledger
    if returned := -np.minimum(ledger.quantity - ledger.excess, 0)[ledger.kept].sum():
        remarks.notes.append(
            f"Returns of {returned:,.8g} {imported.lines.unit} are taken off the deliveries."
        )
    who = imported.lines.customer
    named = np.count_nonzero(np.bincount(who.codes[ledger.kept])[1:])
    if named > len(imported.study.customers):
        remarks.notes.append(
            f"The orders in the study name {named:,} customers. Each ship-to place counts as one customer, "
            f"which makes {len(imported.study.customers):,}."
        )
    places = imported.to_check()
    remedy = "Make any correction under Places (--place on the command line)."
    for chosen, what in (
        (places[places.latitude.isna() & (places.written != "")], "not found, and left out"),
        (places[places.latitude.notna()], "in doubt"),
    ):
        if len(chosen):
            share = chosen.quantity.sum() / imported.places.quantity.sum()
            size = "under 0.1%" if share < 0.001 else f"{share:.1%}"
            names = listed([f"“{text}”" for text in chosen.written], _SHOWN_PLACES)
            subject = f"{counted(len(chosen), 'place')} with {size} of the quantity"
            cause = f"{subject} {'is' if len(chosen) == 1 else 'are'} {what}: {names}."
            remarks.problems.append(Problem(cause, remedy))
    for what, rows, quantity in imported.reconciliation.to_numpy():
        if what in _REMEDIES:
            sizes = [counted(rows, "row")] * bool(rows) + [f"{quantity:,.8g} {imported.lines.unit}"] * bool(
                quantity
            )
            remarks.problems.append(Problem(f"{what}: {' with '.join(sizes)} left out.", _REMEDIES[what]))
