"""The dashboard as a user meets it, measured in Chromium."""

import os
import tempfile
import time
from collections.abc import Iterator
from unittest.mock import patch

from benchmarks.harness import Row, duration, live_dashboard, megabytes, slider_seconds
from tests.support.browser import Dashboard, chromium
from tests.support.server import Server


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
        seconds = slider_seconds(dashboard.open(""), "mu")
        yield Row("from a slider's move to both plots redrawn", duration(seconds), "100 ms")
        dashboard.open("period")
        yield Row("the server's memory after both pages", f"{megabytes(server):.0f} MB", "450 MB")
