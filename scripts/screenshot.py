"""Makes the README's moving picture, from a few seconds of each of four pages."""

import io
import tempfile
import time

from PIL import Image

from tests.support.browser import Dashboard, chromium
from tests.support.server import CHECKOUT, Server

# Each link, how long it runs before it is filmed, and for how long it is.
SCENES = (("", 0, 4), ("lattice", 3, 2), ("period", 0, 3), ("game", 0, 2))
SIZE = (1024, 576)

frames, times = [], []
with tempfile.TemporaryDirectory() as folder, Server(folder) as server, chromium() as browser:
    dashboard = Dashboard(browser, server.url)
    for link, waited, filmed in SCENES:
        dashboard.open(link, finished=False).page.wait_for_timeout(1000 * waited)
        last = began = time.monotonic()
        while last < began + filmed:
            dashboard.page.wait_for_timeout(40)
            frames.append(dashboard.page.screenshot(type="jpeg", quality=95))
            times.append(round(1000 * (time.monotonic() - last)))
            last = time.monotonic()
first, *rest = (Image.open(io.BytesIO(each)).resize(SIZE, Image.LANCZOS) for each in frames)
first.save(
    CHECKOUT / "docs/tour.webp", save_all=True, append_images=rest, duration=times, quality=50
)
