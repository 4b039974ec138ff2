"""Quick looks at the bytes of a whole file. NumPy compares them several times faster than `bytes` does."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

BLOCK = 2**18  # so many bytes stay in the processor's cache


def count_lines(data: bytes) -> int:
    return sum(int(np.count_nonzero(block == ord("\n"))) for _, block in _blocks(data))


def unusual_bytes(data: bytes) -> bytes:
    """The control characters, other than tabs and line ends, and all that is not ASCII."""
    found = b"".join(block.compress(block < ord(" ")).tobytes() for _, block in _blocks(data))
    return found.translate(None, b"\t\r\n")


def foreign_positions(data: bytes) -> Iterator[int]:
    """Where the bytes are that are not ASCII."""
    for start, block in _blocks(data):
        yield from (start + np.flatnonzero(block < 0)).tolist()


def has_lone_returns(data: bytes) -> bool:
    """Whether any carriage return is not the first half of a Windows line end."""
    if b"\r" not in data:
        return False
    pairs = (block for _, block in _blocks(data, overlap=1))
    lone = (((block[:-1] == ord("\r")) & (block[1:] != ord("\n"))).any() for block in pairs)
    return data.endswith(b"\r") or any(lone)


def plain_line_ends(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    if b"\r\r\n" in data[:BLOCK]:
        data = data.replace(b"\r\r\n", b"\n")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _blocks(data: bytes, overlap: int = 0) -> Iterator[tuple[int, NDArray[np.int8]]]:
    """The bytes are signed, so those beyond ASCII are below 0."""
    letters = np.frombuffer(data, np.int8)
    return ((start, letters[start : start + BLOCK + overlap]) for start in range(0, len(data), BLOCK))
