"""The solver process: `python -m lapcore.jobs.worker`. It solves what arrives on its standard input.

It exits as soon as that input closes, which the system sees to even when its parent is killed.
"""

import os
import pickle
import queue
import signal
import threading
import traceback
from typing import IO

from lapcore.jobs import pipe_messages
from lapcore.problems import InputError


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to act on
    incoming, outgoing = _private_pipes()
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    sending = threading.Lock()

    def tell(kind: str, content: object) -> None:
        with sending:
            try:
                pipe_messages.send(outgoing, (kind, content))
            except OSError:
                os._exit(0)

    # Imported after the listener starts, so that the parent can hand over a job, or die, meanwhile.
    from lapcore.modelling.solve import solve

    while True:
        request = requests.get()
        tell("started", os.getpid())
        try:
            tell(
                "result",
                solve(
                    *pickle.loads(request),
                    on_progress=lambda progress: tell("progress", progress),
                    on_plan=lambda result: tell("plan", result),
                ),
            )
        except InputError as error:
            tell("bad_input", [str(problem) for problem in error.problems])
        except MemoryError:
            tell("out_of_memory", None)
        except Exception as error:
            traceback.print_exc()
            tell("error", f"{type(error).__name__}: {error}")


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """The standard streams, moved out of the reach of libraries that print or read."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return incoming, outgoing


def _listen(incoming: IO[bytes], requests: "queue.SimpleQueue[bytes]") -> None:
    try:
        for body in pipe_messages.bodies(incoming):
            requests.put(body)
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
