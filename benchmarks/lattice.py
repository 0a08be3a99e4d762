"""The lattice: its kernel beside a plain C loop, its frames in Chromium, and a class at once."""

import http.client
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, duration, live_dashboard, median_seconds, megabytes, run_command
from cyclic_dash import run
from cyclic_dash.web.layout import preset_link
from cyclic_dash.web.links import open_link
from cyclic_dash.web.pages.lattice import PAGE
from cyclic_dash.web.pages.lattice.live import VIEW
from tests.support.browser import Dashboard
from tests.support.lattice import ask_after, frames_in
from tests.support.server import Server

SIZE = 256
CLASS_SIZE = 30
# As in assets/widgets/lattice.mjs.
FRAMES_PER_SECOND, FRAMES_PER_REQUEST = 40, 12


def measure() -> Iterator[Row]:
    yield from _kernel(species=3, neighbours=4)
    yield from _kernel(species=5, neighbours=8)
    for start in ("0.9,0.05,0.05", "1/3,1/3,1/3"):
        seconds = median_seconds(
            lambda s=start: run("fixation", size=20, trials=10_000, start=s), 3
        )
        yield Row(f"10,000 trials of 100 epochs at 20², from {start}", duration(seconds), "2 s")
    yield from _in_the_browser()
    yield from _a_class()


def _ring(species: int) -> str:
    """Each invades those an odd number of steps back, as in the C loop."""
    steps = np.subtract.outer(range(species), range(species)) % species
    return ";".join(",".join(map(str, row)) for row in steps % 2)


def _kernel(species: int, neighbours: int) -> Iterator[Row]:
    words = f"lattice size={SIZE} invasions={_ring(species)} neighbours={neighbours}"
    run_command(f"{words} epochs=1")
    done = run_command(f"{words} epochs=40000", threads=1)
    ours = done.summary["epoch"] * SIZE**2 / done.seconds
    what = f"attempts a second at 256², {species} species and {neighbours} neighbours"
    yield Row(f"{what}, on one core, start-up included", f"{ours / 1e6:.0f} million")
    if not shutil.which("cc"):
        yield Row("against a plain C loop", "there is no C compiler", "1.5×")
        return
    with tempfile.TemporaryDirectory() as folder:
        peer, epochs = Path(folder, "peer"), 1500
        source = Path(__file__).with_name("lattice_peer.c")
        constants = [f"-DSPECIES={species}", f"-DNEIGHBOURS={neighbours}"]
        subprocess.run(["cc", "-O3", *constants, source, "-o", peer], check=True)
        command = [peer, str(SIZE), str(epochs)]
        seconds = median_seconds(lambda: subprocess.check_output(command), 3)
    theirs = epochs * SIZE**2 / seconds
    yield Row("against a plain C loop at -O3", f"{ours / theirs:.1f}×", "1.5×")


def _wait_for_epoch(dashboard: Dashboard, epoch: float) -> None:
    dashboard.page.locator("#panel-lattice canvas").evaluate(
        """(canvas, epoch) => new Promise(function look(reached) {
            if (Number(canvas.dataset.epoch) >= epoch) reached();
            else setTimeout(look, 20, reached);
        })""",
        epoch,
    )


def _frames_a_second(dashboard: Dashboard, seconds: float) -> float:
    """Each new frame is drawn in an animation frame of its own, and marks the canvas."""
    return dashboard.page.locator("#panel-lattice canvas").evaluate(
        """async (canvas, seconds) => {
            let drawn = 0;
            const observer = new MutationObserver(() => drawn++);
            observer.observe(canvas, { attributeFilter: ["data-epoch"] });
            const began = performance.now();
            await new Promise((done) => setTimeout(done, 1000 * seconds));
            observer.disconnect();
            return (1000 * drawn) / (performance.now() - began);
        }""",
        seconds,
    )


def _kilobytes(dashboard: Dashboard, seconds: float = 8) -> float:
    """In a second, once the lattice plays at its own pace."""
    page = dashboard.open("lattice").page
    page.wait_for_timeout(5000)
    page.evaluate("performance.clearResourceTimings()")
    page.wait_for_timeout(1000 * seconds)
    sizes = page.evaluate("performance.getEntriesByType('resource').map((e) => e.transferSize)")
    return sum(sizes) / seconds / 1000


def _browser_megabytes(dashboard: Dashboard) -> float:
    """The page's objects, buffers and elements, once its garbage has been collected."""
    dashboard.page.request_gc()
    heap = dashboard.context.new_cdp_session(dashboard.page).send("Runtime.getHeapUsage")
    parts = ("usedSize", "backingStorageSize", "embedderHeapUsedSize")
    return sum(heap[part] for part in parts) / 2**20


def _in_the_browser() -> Iterator[Row]:
    with live_dashboard() as (dashboard, server):
        dashboard.open("lattice?rule=invasion&size=512&epochs=100")
        yield Row(
            "frames a second at 512², invasion", f"{_frames_a_second(dashboard, 4):.0f}", "30"
        )

        spirals = VIEW.presets[0]
        grown = int(open_link(PAGE, spirals.query).given["skip"])
        dashboard.page.goto("about:blank")
        began = time.perf_counter()
        dashboard.page.goto(dashboard.url + preset_link(PAGE, VIEW, spirals).removeprefix("./"))
        _wait_for_epoch(dashboard, grown)
        seconds = time.perf_counter() - began
        yield Row(f"from the spirals preset's link to its epoch {grown}", duration(seconds), "5 s")

        dashboard.open(f"lattice?rule=invasion&size=512&neighbours=8&invasions={_ring(5)}")
        yield Row("the same with five species", f"{_frames_a_second(dashboard, 4):.0f}", "30")
        yield Row("what the default lattice receives", f"{_kilobytes(dashboard):.0f} kB/s", "300")

        dashboard.open("lattice?rule=mobile&size=512&mobility=3e-5&epochs=100")
        yield Row("frames a second at 512², mobile", f"{_frames_a_second(dashboard, 6):.0f}", "30")
        readings = []
        for seconds in (2, 10, 10):
            dashboard.page.wait_for_timeout(1000 * seconds)
            readings.append((megabytes(server), _browser_megabytes(dashboard)))
        for name, series in zip(
            ("server's memory", "page's heap"), zip(*readings, strict=True), strict=True
        ):
            measured = ", ".join(f"{each:.0f}" for each in series)
            yield Row(f"the {name} while it plays, every 10 s", f"{measured} MB", "flat")


def _watch(port: int, values: dict[str, str], seconds: float) -> float:
    """One viewer's frames a second. Like the page, it asks for no more than it can show."""
    connection, frame, count = http.client.HTTPConnection("127.0.0.1", port), None, 0
    began = time.perf_counter()
    while (elapsed := time.perf_counter() - began) < seconds:
        time.sleep(max(count / FRAMES_PER_SECOND - elapsed, 0))
        ask = ask_after(frame, values, VIEW.params().speed / FRAMES_PER_SECOND, FRAMES_PER_REQUEST)
        connection.request("POST", "/_lattice/frames", ask)
        frames = frames_in(connection.getresponse().read(), frame)
        frame, count = frames[-1], count + len(frames)
    connection.close()
    return count / elapsed


def _a_class() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, Server(folder, gunicorn=True) as server:
        for rule in ("invasion", "mobile"):
            values = [{"rule": rule, "size": str(SIZE), "seed": str(k)} for k in range(CLASS_SIZE)]
            with ThreadPoolExecutor(CLASS_SIZE) as pool:
                # The first round has every worker load its kernels.
                for seconds in (1, 5):
                    rates = list(pool.map(lambda v, s=seconds: _watch(server.port, v, s), values))
            what = f"frames a second for the slowest of {CLASS_SIZE} viewers at 256², {rule}"
            yield Row(what, f"{min(rates):.0f}", "10")
