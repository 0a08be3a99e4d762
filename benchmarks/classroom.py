"""A class on the Procfile's server. The visitors are threads on the same machine.

Each one opens a preset of some page, drags a slider, starts its jobs afresh with a seed of its
own, watches for a while and moves on, whether they have finished or not.
"""

import os
import random
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from http.client import HTTPException

import numpy as np

from benchmarks.harness import Row, duration, megabytes
from cyclic_dash.web import sliders
from cyclic_dash.web.layout import preset_link
from cyclic_dash.web.links import link_to
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.streaming import POLL_MILLISECONDS
from cyclic_dash.web.warm_up import warm_up
from tests.support.server import Server
from tests.support.visitor import Visitor, completes, long_run

SECONDS = float(os.environ.get("CLASS_SECONDS", 300))
# A visitor waits this long for a first result before the job counts as hung.
PATIENCE = 30
# Every page is as likely as any other.
DESTINATIONS = [
    [
        (view, link)
        for view in page.views
        for link in [link_to(page, view, {}), *(preset_link(page, view, p) for p in view.presets)]
    ]
    for page in PAGES.values()
    if page.views[0].controls
]


@dataclass
class Record:
    light: list[float] = field(default_factory=list)
    first_results: list[float] = field(default_factory=list)
    outcomes: Counter[str] = field(default_factory=Counter)
    memory: list[float] = field(default_factory=list)


class Student:
    def __init__(self, url: str, number: int, record: Record, until: float) -> None:
        self.url, self.record, self.until = url, record, until
        self.random = random.Random(number)

    def attend(self) -> None:
        time.sleep(self.random.uniform(0, 3))
        while time.monotonic() < self.until:
            try:
                with Visitor(self.url) as self.visitor:
                    while time.monotonic() < self.until:
                        self.explore()
            except (OSError, HTTPException, AssertionError):
                self.record.outcomes["request failed"] += 1

    def explore(self) -> None:
        view, link = self.random.choice(self.random.choice(DESTINATIONS))
        reply = self.timed(self.visitor.open, link)
        self.watch(self.random.uniform(3, 8))
        if names := [name for name in sliders.sliding(view.params) if name not in reply["unused"]]:
            name = self.random.choice(names)
            position, step = reply["controls"][name]["slider"]["value"], self.random.choice((-2, 2))
            for _ in range(8):
                position = min(max(position + step, 0), sliders.STEPS)
                self.timed(self.visitor.edit, slid={name: position})
                # A browser takes about this long to draw the reply.
                time.sleep(0.1)
            self.watch(self.random.uniform(3, 8))
        if "seed" in view.params.fields():
            self.timed(self.visitor.edit, typed={"seed": str(self.random.randrange(10**9))})
            self.watch(self.random.uniform(3, 8))

    def timed(self, request, *arguments, **edits):
        began = time.monotonic()
        reply = request(*arguments, **edits)
        self.record.light.append(time.monotonic() - began)
        return reply

    def watch(self, seconds: float) -> None:
        began, feeds = time.monotonic(), self.visitor.feeds
        awaited = [name for name in self.visitor.unfinished() if "digest" not in feeds[name]]
        # An exact sweep waits behind the first look, which is on the screen meanwhile.
        awaited = [name for name in awaited if name != "sweep" or "first look" not in feeds]
        self.visitor.ask()
        states = set()
        while time.monotonic() - began < (PATIENCE if awaited else seconds):
            time.sleep(POLL_MILLISECONDS[self.visitor.asks] / 1000)
            if self.visitor.unfinished():
                self.visitor.poll()
            states |= {feed["state"] for feed in feeds.values()}
            if any("digest" in feeds[name] or feeds[name]["reason"] for name in awaited):
                self.record.first_results.append(time.monotonic() - began)
                awaited = []
        self.record.outcomes.update(states & {"failed", "turned away"})
        self.record.outcomes["hung"] += bool(awaited) and "turned away" not in states


def hold_class(server: Server, visitors: int, seconds: float) -> Record:
    record, until = Record(), time.monotonic() + seconds
    students = [Student(server.url, number, record, until) for number in range(visitors)]
    threads = [threading.Thread(target=student.attend) for student in students]
    for thread in threads:
        thread.start()
    while time.monotonic() < until:
        time.sleep(2)
        record.memory.append(megabytes(server))
    for thread in threads:
        thread.join()
    return record


def spread(times: list[float]) -> str:
    median, high, worst = map(duration, np.percentile(times, [50, 95, 100]))
    return f"median {median}, p95 {high}, worst {worst} (of {len(times):,})"


def rows(who: str, record: Record, targets: list[str]) -> Iterator[Row]:
    kinds = ("failed", "hung", "request failed", "turned away")
    fifths = " → ".join(f"{part.max():.0f}" for part in np.array_split(record.memory, 5))
    measured = {
        "jobs and requests": ", ".join(f"{record.outcomes[kind]} {kind}" for kind in kinds),
        "light callbacks": spread(record.light),
        "first streamed result": spread(record.first_results),
        "peak memory in each fifth of the run": f"{fifths} MB",
    }
    for (what, value), target in zip(measured.items(), targets, strict=True):
        yield Row(f"{who}: {what}", value, target)


def measure() -> Iterator[Row]:
    list(warm_up(PAGES.values()))
    with tempfile.TemporaryDirectory() as folder, Server(folder, gunicorn=True) as server:
        targets = ["none failed or hung", "p95 under 250 ms", "3 s", "under 1.5 GB, flat"]
        yield from rows("30 visitors", hold_class(server, 30, SECONDS), targets)
        yield from rows("300 visitors", hold_class(server, 300, SECONDS / 5), [""] * 4)
        began = time.monotonic()
        with Visitor(server.url) as visitor:
            outcome = "done" if completes(visitor, long_run(1, cycles=50)) else "failed"
        taken = duration(time.monotonic() - began)
        yield Row(
            "a newcomer's short run, once the 300 have left", f"{outcome} in {taken}", "works"
        )
