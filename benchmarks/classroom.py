"""A class on the Procfile's server. The visitors are threads on the same machine.

Each one opens a preset of some page, drags a slider, starts its jobs afresh with a seed of its
own, watches for a while and moves on, whether they have finished or not.
"""

import contextlib
import os
import random
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from http.client import HTTPException
from pathlib import Path

import numpy as np
import psutil

from benchmarks.harness import Row, duration, megabytes
from cyclic_dash import settings
from cyclic_dash.web import sliders
from cyclic_dash.web.layout import preset_link
from cyclic_dash.web.links import link_to
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.streaming import POLL_MILLISECONDS
from cyclic_dash.web.warm_up import warm_up
from tests.support.server import COMMAND, Server, environment, free_port, running, wait_until
from tests.support.visitor import Visitor

SECONDS = float(os.environ.get("CLASS_SECONDS", 60))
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


def rows(who: str, record: Record) -> Iterator[Row]:
    targets = ("none", "p95 under 500 ms", "10 s", "under 1.5 GB")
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


def all_at_once(server: Server, link: str, visitors: int = 300) -> str:
    """As after a QR code. The page's scripts are left out, since they are served from memory."""
    began = time.monotonic()

    def arrive(number: int) -> float:
        student = Student(server.url, number, Record(), until=0)
        with Visitor(server.url) as student.visitor:
            student.visitor.open(link)
            student.watch(0)
        return time.monotonic() - began

    with ThreadPoolExecutor(visitors) as pool:
        return spread(list(pool.map(arrive, range(visitors))))


@contextlib.contextmanager
def with_celery(folder: str) -> Iterator[Server]:
    """The same server, with Redis and a worker for each of its own."""
    port, log = free_port(), Path(folder, "workers.log")
    url = f"redis://127.0.0.1:{port}/0"
    redis = ["redis-server", "--port", str(port), "--bind", "127.0.0.1", "--save", ""]
    with contextlib.ExitStack() as stack:
        others = [stack.enter_context(running(redis, Path(folder, "redis.log"), cwd=folder))]
        for _ in range(settings.workers()):
            worker = running(["nice", *COMMAND, "worker"], log, env=environment(redis_url=url))
            others.append(stack.enter_context(worker))
            wait_until(lambda: "is ready" in log.read_text())
        server = stack.enter_context(Server(folder, gunicorn=True, redis_url=url))
        own = server.processes
        server.processes = lambda: [*own(), *(psutil.Process(each.pid) for each in others)]
        yield server


def processor_seconds(server: Server) -> float:
    return sum(sum(each.cpu_times()[:2]) for each in server.processes())


def measure() -> Iterator[Row]:
    list(warm_up(PAGES.values()))
    for queue, serve in (("diskcache", partial(Server, gunicorn=True)), ("Celery", with_celery)):
        with tempfile.TemporaryDirectory() as folder, serve(folder) as server:
            # Every process loads its kernels.
            hold_class(server, 25, 15)
            for visitors in (30, 120) if queue == "diskcache" else (120,):
                began, used = time.monotonic(), processor_seconds(server)
                record = hold_class(server, visitors, SECONDS)
                cores = (processor_seconds(server) - used) / (time.monotonic() - began)
                yield from rows(f"{queue}, {visitors} visitors", record)
                yield Row("the cores that the server kept busy", f"{cores:.1f}")
            for link in ("?mu=0.0123", "period?seed=12345"):
                yield Row(f"{queue}, 300 open /{link}", all_at_once(server, link), "10 s")
