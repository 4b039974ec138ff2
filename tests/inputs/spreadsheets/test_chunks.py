"""A long file is read in chunks and on several cores, and must come out as a short one does."""

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lapcore.inputs.spreadsheets import encoding, raw, separated, table, threads, write
from lapcore.inputs.spreadsheets.sheet import distinct
from lapcore.modelling.study.text_columns import TEXT, filled, picked, trimmed
from tests.inputs.importer.exports import imported
from tests.inputs.spreadsheets import saved

TOWNS = ["Lyon,FR", " Köln\u3000,DE", '"Bari, BA",IT', "Zürich,CH"]
LINES = [f"2025-{1 + n % 12:02}-{1 + n % 28:02},{TOWNS[n % 4]},Paris,{n % 17 - 2}" for n in range(200)]
HEADER = "Date,City,Country,Warehouse,Qty"


def as_if_long(monkeypatch):
    monkeypatch.setattr(separated, "_CHUNK", 256)
    monkeypatch.setattr(raw, "BLOCK", 61)
    monkeypatch.setattr(encoding, "BLOCK", 61)
    monkeypatch.setattr(table, "_LONG_RUN", 10)
    monkeypatch.setattr(threads, "_MANY_ROWS", 0)
    monkeypatch.setattr(write, "_ROWS_AT_ONCE", 7)


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, *LINES],
        ["Orders", "", HEADER, *LINES[:90], "Page 2", HEADER, *LINES[90:], "Total,,,,1"],
        [HEADER, *(line.replace("Bari, BA", "Bari\nBA") for line in LINES)],
        [HEADER, *(line.replace("Bari, BA", 'Bari, ""BA""') for line in LINES)],
        [HEADER, *(line.replace('"', "") for line in LINES)],
        [HEADER, *(f"{line}\nNote: checked" for line in LINES)],
    ],
    ids=["plain", "pages", "breaks in cells", "quotes in cells", "unquoted commas", "many odd lines"],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_chunks_and_threads_change_nothing(lines, end, monkeypatch):
    def outcome(end):
        sheet = saved.read("\n".join(lines).replace("\n", end).encode("cp1252", "ignore"))
        return sheet.cells.to_dict("split"), sheet.skipped, sheet.notes, write.csv_bytes(sheet.cells)

    short = outcome("\n")
    as_if_long(monkeypatch)
    assert outcome(end) == short


def test_an_import_on_several_cores_gives_the_same_study(monkeypatch):
    text = "\n".join([HEADER, *LINES])
    short = imported(text)
    as_if_long(monkeypatch)
    long = imported(text)
    assert (long.study, long.summary()) == (short.study, short.summary())


@given(st.lists(st.lists(st.text(" \té\u2003ab", max_size=3), max_size=5), max_size=4), st.data())
def test_a_column_in_chunks_is_like_a_list(chunks, data):
    # A slice does not start where its buffers do.
    column = pa.chunked_array([pa.array(["x ", *cells], TEXT)[1:] for cells in chunks], TEXT)
    cells = [cell for chunk in chunks for cell in chunk]
    assert trimmed(column).to_pylist() == [cell.strip() for cell in cells]
    assert filled(column).tolist() == [bool(cell) for cell in cells]
    texts, codes = distinct(column)
    assert texts.take(codes).to_pylist() == cells
    wanted = data.draw(st.lists(st.integers(0, len(cells) - 1)).map(sorted)) if cells else []
    assert picked(column, wanted).to_pylist() == [cells[at] for at in wanted]
