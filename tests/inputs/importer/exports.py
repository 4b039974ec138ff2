"""One synthetic year of deliveries, and the ways in which companies' systems would export it."""

import csv
import io
import random
from datetime import date, timedelta
from typing import NamedTuple

import openpyxl

from lapcore.inputs.importer.importing import import_files
from lapcore.inputs.importer.mapping import ImportMapping
from lapcore.inputs.spreadsheets.source import Source


class Town(NamedTuple):
    city: str
    postcode: str
    country: str
    latitude: float
    longitude: float


TOWNS = [
    Town("Dresden", "01067", "DE", 51.05, 13.74),
    Town("München", "80331", "DE", 48.14, 11.58),
    Town("Milano", "20121", "IT", 45.46, 9.19),
    Town("Napoli", "80133", "IT", 40.85, 14.27),
    Town("Lyon", "69002", "FR", 45.75, 4.85),
    Town("Nantes", "44000", "FR", 47.22, -1.55),
    Town("Sevilla", "41001", "ES", 37.38, -5.97),
    Town("Zaragoza", "50001", "ES", 41.66, -0.88),
]
COUNTRIES = {
    "en": {"DE": "Germany", "IT": "Italy", "FR": "France", "ES": "Spain"},
    "de": {"DE": "Deutschland", "IT": "Italien", "FR": "Frankreich", "ES": "Spanien"},
    "it": {"DE": "Germania", "IT": "Italia", "FR": "Francia", "ES": "Spagna"},
    "fr": {"DE": "Allemagne", "IT": "Italie", "FR": "France", "ES": "Espagne"},
    "es": {"DE": "Alemania", "IT": "Italia", "FR": "Francia", "ES": "España"},
}


class Line(NamedTuple):
    order: int
    position: int
    day: date
    customer: int
    family: str
    article: int
    pieces: int
    kg: float

    @property
    def town(self):
        return TOWNS[self.customer]


def _lines():
    dice, lines = random.Random(7), []
    for order in range(40):
        day = date(2025, 1, 2) + timedelta(9 * order + dice.randrange(5))
        for position in range(1 + order % 3):
            article, pieces = dice.randrange(20), dice.randrange(1, 400)
            family = "Pumps" if article < 10 else "Valves"
            lines.append(
                Line(
                    5000 + order, position, day, order % 8, family, article, pieces, pieces * kg_each(article)
                )
            )
    return lines


def kg_each(article):
    return 1.5 + article / 2


LINES = _lines()
HEADS = [line for line in LINES if line.position == 0]
KG = sum(line.kg for line in LINES)
PIECES = sum(line.pieces for line in LINES)


def comma(number):
    """1.234,50"""
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def rows_of(columns, lines=LINES):
    """`columns` gives each header a function of the line, or a constant."""
    return [
        list(columns),
        *([cell(line) if callable(cell) else cell for cell in columns.values()] for line in lines),
    ]


def text_file(rows, name="orders.csv", separator=",", encoding="utf-8"):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows)
    return Source(name, buffer.getvalue().encode(encoding))


def workbook(sheets, name="orders.xlsx"):
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return Source(name, buffer.getvalue())


def typed(text, name="orders.csv"):
    return Source(name, "\n".join(line.strip() for line in text.strip().splitlines()).encode())


def imported(*sources, **choices):
    """Imports the files, and checks what must hold for any import."""
    found = import_files(
        [typed(one) if isinstance(one, str) else one for one in sources],
        ImportMapping(**{"candidates": 0} | choices),
    )
    summary = found.summary()
    total = summary["quantity_in_study"] + sum(summary["left_out"].values())
    assert abs(total - summary["quantity_read"]) <= 1e-9 * abs(found.lines.quantity).sum()
    assert summary["rows_in_study"] + sum(summary["rows_left_out"].values()) == summary["rows_read"]
    return found


def demand_by(study, column):
    return study.demand.groupby(column).quantity.sum().to_dict()


def assumed(found):
    return " ".join(found.study.assumptions.assumption)


def flagged(found):
    return " ".join(map(str, found.problems))


# The columns that most exports share, under no header yet.
def day(pattern):
    return lambda line: line.day.strftime(pattern)


def country(language):
    return lambda line: COUNTRIES[language][line.town.country]


def city(line):
    return line.town.city


def postcode(line):
    return line.town.postcode


def iso(line):
    return line.town.country


def order(line):
    return line.order


def number(line):
    return f"{line.customer + 101:07d}"


def name(line):
    return ["Alba", "Borea", "Cirro", "Delta", "Eolo", "Fiord", "Gale", "Halo"][line.customer] + " Trading"


def family(line):
    return line.family


def article(line):
    return f"ART-{line.article:03d}"


def pieces(line):
    return line.pieces


def kg(line):
    return line.kg


def kg_comma(line):
    return comma(line.kg)


def value(line):
    return round(line.kg * 7.3, 2)


def value_comma(line):
    return comma(value(line))


def position(line):
    return 10 * (line.position + 1)


def first_line_only(cell):
    return lambda line: "" if line.position else cell(line) if callable(cell) else cell
