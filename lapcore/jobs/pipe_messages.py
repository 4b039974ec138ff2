"""Messages between a process and the solver process that it started.

They are pickles, which is sound here: the pipe joins two processes of one program, and nothing is stored.
"""

import pickle
from collections.abc import Iterator
from typing import IO

_HEADER = 8


def send(pipe: IO[bytes], message: object) -> None:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    pipe.write(len(body).to_bytes(_HEADER, "little"))
    pipe.write(body)
    pipe.flush()


def bodies(pipe: IO[bytes]) -> Iterator[bytes]:
    """Each whole message, still pickled, until the other end closes or dies."""
    while len(header := pipe.read(_HEADER)) == _HEADER:
        size = int.from_bytes(header, "little")
        if len(body := pipe.read(size)) < size:
            return
        yield body
