"""Run a command, and print its output, exit status, time and peak memory as JSON.

    python meter.py TIMEOUT COMMAND...

This is a small process of its own because Linux starts a child's peak memory at that of its parent.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time


def main(timeout: float, command: list[str]) -> None:
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, errors="replace", start_new_session=True)

    def stop() -> None:
        if sys.platform == "win32":
            child.kill()
        else:  # with any solver that it has started
            os.killpg(child.pid, signal.SIGKILL)

    alarm = threading.Timer(timeout, stop)
    alarm.start()
    try:
        output, _ = child.communicate()
    finally:
        alarm.cancel()
        if child.poll() is None:
            stop()
    run = {"output": output, "status": child.returncode, "seconds": time.perf_counter() - started}
    if sys.platform != "win32":
        import resource

        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        run["cpu_seconds"] = used.ru_utime + used.ru_stime
        run["megabytes"] = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(json.dumps(run))


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2:])
