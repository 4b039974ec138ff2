"""HiGHS turns an exception in a callback into a failed solve, after which the search would just go on."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Callback = Callable[..., Any]


@contextmanager
def raised_again() -> Iterator[Callable[[Callback], Callback]]:
    """Gives a wrapper for callbacks. What one raises, or Ctrl+C meanwhile, is raised again at the end."""
    raised: list[BaseException] = []

    def watched(callback: Callback) -> Callback:
        def call(*arguments: Any) -> None:
            try:
                callback(*arguments)
            except BaseException as error:
                raised.append(error)
                raise

        return call

    # Ctrl+C mostly strikes in highspy's own lines, before a callback of ours is reached.
    handler = (
        signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None
    )
    if callable(handler):
        signal.signal(signal.SIGINT, watched(handler))
    try:
        yield watched
    finally:
        if callable(handler):
            signal.signal(signal.SIGINT, handler)
    if raised:
        raise raised[0]
