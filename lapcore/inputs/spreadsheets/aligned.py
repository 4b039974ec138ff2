"""Printed lists, whose columns are lined up with spaces."""

import re
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lapcore.inputs.spreadsheets.grid import check_shape, matches
from lapcore.modelling.study.text_columns import trimmed

_WIDEST = 2000
_RULER = re.compile(r"^ *[-=]{2,}(?: +[-=]+)+ *$", re.MULTILINE)
_GAP = re.compile(r"(?<=\S) {2,}(?=\S)")


def column_starts(head: str, separator: str) -> list[int]:
    """Where the columns begin: in each gap that runs down through the lines. Empty if it is no such list."""
    if separator not in ("", ",") or "  " not in head:
        return []
    lines = [line.rstrip() for line in head.split("\n")[:2000] if re.search(r"\w", line)]
    if separator and sum("," in re.sub(r"\d,\d", "", line) for line in lines) > 0.9 * len(lines):
        return []
    if ruler := _RULER.search(head):
        return [0, *[dashes.start() for dashes in re.finditer("[-=]+", ruler[0])][1:]]
    gaps = {line: count for line in lines if (count := len(_GAP.findall(line)))}
    if len(gaps) < max(2, len(set(lines)) / 2):
        return []
    usual = np.median(list(gaps.values()))
    rows = [line for line, count in gaps.items() if count >= 0.6 * usual]
    width = min(max(map(len, rows)), _WIDEST)
    inked = np.array([list(line[:width].ljust(width)) for line in rows]) != " "
    ink = inked.sum(axis=0)
    # A title or a page footer may cross a gap.
    blocks = [block.span() for block in re.finditer(b"\x01+", (ink > len(rows) // 20).tobytes())]
    starts = [0]
    for (_, end), (start, stop) in pairwise(blocks):
        # The space in "Account 1" or "12 kg" runs down too, but no header begins after it.
        if start - end > 1 or (inked[0, start:stop].any() and not inked[:, [end - 1, start]].all()):
            clearest = end + np.flatnonzero(ink[end:start] == ink[end:start].min())
            # Further down, longer numbers grow to the left and longer names to the right.
            right_aligned = ink[start] < ink[stop - 1] or all(
                row[stop - 1 : stop].isdigit() for row in rows[1:]
            )
            starts.append(int(clearest[0 if right_aligned else -1]) + 1)
    return starts if len(starts) > 1 else []


def aligned_columns(place: str, data: bytes, starts: list[int]) -> list[pa.Array]:
    check_shape(place, data.count(b"\n"), len(starts))
    lines = pa.array(data.split(b"\n"), pa.string())
    # A sentence, or a line whose number would be cut in two, is no row of the list: it stays in one piece.
    running_on = ~matches(lines, r"\S {2,}\S")
    whole = np.zeros(len(lines), dtype=bool)
    for start in starts[1:]:
        across = pc.utf8_slice_codeunits(lines, start - 1, start + 1)
        whole |= matches(across, r"^[\d.,-][\d.,]$") | (running_on & matches(across, r"^\S\S$"))
    return [
        trimmed(pc.if_else(whole, "" if start else lines, pc.utf8_slice_codeunits(lines, start, stop)))
        for start, stop in pairwise([*starts, 2**30])
    ]
