"""The dashboard as a user meets it, measured in Chromium."""

import os
import tempfile
import time
from collections.abc import Iterator
from unittest.mock import patch

from benchmarks.harness import Row, duration, live_dashboard, megabytes, timed_slider
from tests.support.browser import Dashboard, chromium
from tests.support.server import Server

SLIDERS = {"": "mu", "game": r"values\.loss", "model": r"values\.mu", "period?method=ode": "beta"}


def measure() -> Iterator[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(os.environ, NUMBA_CACHE_DIR=folder),
        chromium() as browser,
    ):
        server = Server(folder)
        dashboard = Dashboard(browser, server.url)
        for when, target in (("the first time ever", "20 s"), ("afterwards", "4 s")):
            began = time.perf_counter()
            with server:
                dashboard.open("")
                seconds = time.perf_counter() - began
            yield Row(f"from start to the first plot, {when}", duration(seconds), target)

    with live_dashboard() as (dashboard, server):
        dashboard.open("").open("period")
        yield Row(
            "the server's memory after / and /period", f"{megabytes(server):.0f} MB", "450 MB"
        )
        for link, name in SLIDERS.items():
            taken = timed_slider(dashboard.open(link), name)
            yield Row(f"from a slider's move to the frame, on /{link}", taken, "100 ms")
