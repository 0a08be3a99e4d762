"""What the benchmarks share. Each of the other modules has a `measure` that yields Rows."""

import contextlib
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from cyclic_dash.studies.registry import find_study
from cyclic_dash.studies.study import Answer
from tests.support.browser import Dashboard, chromium
from tests.support.server import COMMAND, Server, environment


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""


class Command(NamedTuple):
    seconds: float
    peak_megabytes: float
    summary: dict[str, Any]


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 0.9995 else f"{seconds:.1f} s"


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The first call compiles, and does not count."""
    times = []
    for _ in range(repeats + 1):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:])


def timed_answers(study: str, **given: object) -> Iterator[tuple[float, Answer]]:
    """Each of a study's answers, with the seconds since it began."""
    declared, began = find_study(study), time.perf_counter()
    for answer in declared.run(declared.params.read(given)):
        yield time.perf_counter() - began, answer


def run_command(words: str, **settings: object) -> Command:
    """`cyclic-dash run WORDS` in a process of its own, start-up included."""
    began = time.perf_counter()
    with subprocess.Popen(
        [*COMMAND, "run", *words.split()],
        env=environment(**settings),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        printed = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    return Command(seconds, usage.ru_maxrss / 1024, json.loads(printed)["summary"])


@contextlib.contextmanager
def live_dashboard() -> Iterator[tuple[Dashboard, Server]]:
    """A tab on a server that has no results in its cache."""
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, chromium() as browser:
        yield Dashboard(browser, server.url), server


def megabytes(server: Server) -> float:
    """The memory of all the server's processes, with what they share counted once."""
    return sum(process.memory_full_info().pss for process in server.processes()) / 2**20


def timed_edit(dashboard: Dashboard, event: str, edit: Callable[[], None], edits: int = 15) -> str:
    """The median time from an edit's event to the end of the frame that shows its quick feeds.

    Its parts are the browser's work before the request, the request, and the drawing.
    """
    times = []
    for _ in range(edits):
        dashboard.page.evaluate(
            """(name) => { window.drawn = new Promise((resolve) => {
                let began;
                performance.clearResourceTimings();
                addEventListener(name, (event) => (began ??= event.timeStamp), true);
                const observer = new MutationObserver(() => {
                    if ("busy" in document.body.dataset) return;
                    observer.disconnect();
                    const painted = new MessageChannel();
                    painted.port1.onmessage = () => {
                        const { startTime, responseEnd } = performance.getEntriesByType("resource")
                            .find((each) => each.startTime > began && !/cacheKey/.test(each.name));
                        resolve([began, startTime, responseEnd, performance.now()]);
                    };
                    requestAnimationFrame(() => painted.port2.postMessage(null));
                });
                observer.observe(document.body, { attributeFilter: ["data-busy"] });
            }); }""",
            event,
        )
        edit()
        times.append(np.diff(dashboard.page.evaluate("window.drawn")))
        dashboard.page.wait_for_timeout(200)
    parts = " + ".join(f"{each:.0f}" for each in np.median(times, axis=0))
    return f"{np.median(np.sum(times, axis=1)):.0f} ms ({parts})"


def timed_slider(dashboard: Dashboard, name: str) -> str:
    slider = dashboard.control(name).get_by_role("slider")
    slider.focus()
    key = "ArrowLeft" if int(slider.get_attribute("aria-valuenow")) > 20 else "ArrowRight"
    return timed_edit(dashboard, "keydown", lambda: dashboard.page.keyboard.press(key))
