"""Work on long columns, shared between the cores. Arrow and NumPy let go of Python's lock meanwhile."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import pyarrow as pa

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Other = TypeVar("Other")

_MANY_ROWS = 50_000  # for fewer, starting the threads takes longer than they save
_MOST_THREADS = 4


def side_by_side(work: Callable[[Item], Outcome], items: Iterable[Item], rows: int) -> list[Outcome]:
    """`work` for each item, in their order. `rows` is how long an item is."""
    if rows < _MANY_ROWS:
        return list(map(work, items))
    with ThreadPoolExecutor(min(pa.cpu_count(), _MOST_THREADS)) as pool:
        return list(pool.map(work, items))


def both(first: Callable[[], Outcome], second: Callable[[], Other], rows: int) -> tuple[Outcome, Other]:
    """The outcomes of two tasks that share nothing that changes. Ctrl-C interrupts the first at once."""
    if rows < _MANY_ROWS:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        later = pool.submit(second)
        return first(), later.result()
