"""Fetches Chromium for the browser tests, unless there is one."""

import subprocess
import sys

from tests.support.browser import find_chromium

if not find_chromium():
    subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)
    if not find_chromium():
        print("Chromium could not be found or fetched: the browser tests will be left out.")
