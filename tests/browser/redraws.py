"""Measures how long the dashboard takes to redraw: python -m tests.browser.redraws

Headless Chromium has no graphics card, so its maps are on a plain canvas. With --deck-gl it claims to have
one, and imitates it in software. That time is given apart, as "graphics".
"""

import os
import sys
import time
from collections import Counter

import numpy as np
import pandas as pd
import psutil

from lapcore.modelling.solve import solve
from lapcore.modelling.study.scenario import Scenario
from tests.browser.driver import SETTLED_MS, own_visit
from tests.pages.driver import save
from tests.studies import regional_study

_PARTS = {"streamlit": "server", "type=renderer": "browser", "gpu-process": "graphics"}
_NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
_FRAMES = 40


def cpu_seconds():
    used = Counter()
    for process in psutil.Process().children(recursive=True):
        command = " ".join(process.cmdline())
        used.update({part: sum(process.cpu_times()[:2]) for word, part in _PARTS.items() if word in command})
    return used


def measure(what, visit, action, times=1):
    time.sleep(2)
    before, start = cpu_seconds(), time.monotonic()
    action()
    visit.idle().page.evaluate(_NEXT_FRAME)
    wall, used = time.monotonic() - start - SETTLED_MS / 1000, cpu_seconds()
    parts = "".join(f"{(used[part] - before[part]) / times:10.2f}" for part in _PARTS.values())
    print(f"{what:44}{wall / times:8.2f}{parts}", flush=True)


def measure_maps(study, visit):
    def drag():
        visit.page.mouse.move(500, 400)
        visit.page.mouse.down()
        for step in range(1, _FRAMES + 1):
            visit.page.mouse.move(500 + 4 * step, 400)
            visit.page.evaluate("new Promise(requestAnimationFrame)")
        visit.page.mouse.up()

    measure(f"{study}: to Network", visit, lambda: visit.follow("Network"))
    slider = visit.main.get_by_role("slider")
    slider.press("ArrowRight")
    visit.idle()
    measure(f"{study}: next period", visit, lambda: slider.press("ArrowRight"))
    measure(f"{study}: a frame of a dragged map", visit, drag, _FRAMES)


def large_study(count=10_000):
    random = np.random.default_rng(1)
    places = {"latitude": random.uniform(42, 54, count), "longitude": random.uniform(-3, 16, count)}
    customers = pd.DataFrame({"customer": [f"Customer {n}" for n in range(count)], **places})
    demand = [
        customers[["customer"]].assign(product="AC", period=t, quantity=random.random(count)) for t in (1, 2)
    ]
    return regional_study(
        customers=customers.astype(str), demand=pd.concat(demand).astype(str), capacity=None
    )


def main(visit):
    print(f"{'Seconds':44}{'wall':>8}" + "".join(f"{part:>10}" for part in _PARTS.values()))
    visit.open_example()
    pages = ["Customers", "Solve", "Operations", "Compare"]
    for name in ["Network", *pages]:  # the first visit to a page loads its code
        visit.go(name)
    for name in pages:
        measure(f"Example: to {name}", visit, lambda name=name: visit.follow(name))
    measure_maps("Example", visit)
    study = large_study()
    os.environ["LAPCORE_DATA_DIR"] = str(visit.server.data_dir)
    save(study, results=[solve(study, Scenario(as_is=side)) for side in (True, False)])
    measure_maps("10,000 customers", visit.open("Compare"))


if __name__ == "__main__":
    with own_visit(graphics_card="--deck-gl" in sys.argv) as visitor:
        main(visitor)
