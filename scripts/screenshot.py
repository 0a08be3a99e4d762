"""Makes the README's screenshot."""

import tempfile

from tests.support.browser import Dashboard, chromium
from tests.support.server import CHECKOUT, Server

with tempfile.TemporaryDirectory() as folder, Server(folder) as server, chromium() as browser:
    page = Dashboard(browser, server.url).open("period").page
    page.screenshot(path=CHECKOUT / "docs" / "screenshot.png")
