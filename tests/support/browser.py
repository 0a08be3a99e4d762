"""A real Chromium, and the dashboard as a user works it."""

import contextlib
import os
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from cyclic_dash.web.controls import TYPING_MILLISECONDS

PROJECTOR = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 800}
# Long enough for kernels to compile on a busy machine. Nothing is timed by it.
PATIENCE_MILLISECONDS = 60_000
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    # 3-D plots need WebGL, even without a graphics card.
    "--enable-unsafe-swiftshader",
]
expect.set_options(timeout=PATIENCE_MILLISECONDS)


def find_chromium():
    """The system's Chromium, or else the one that Playwright has fetched, or None."""
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    with sync_playwright() as playwright:
        path = playwright.chromium.executable_path
    return path if Path(path).exists() else None


@contextlib.contextmanager
def chromium():
    path, is_root = find_chromium(), hasattr(os, "getuid") and os.getuid() == 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=FLAGS + ["--no-sandbox"] * is_root
        )
        yield browser
        browser.close()


def violations(page):
    """Every fault of accessibility that axe finds."""
    # plotly's drawings are labelled as images, and their thousands of nodes would slow axe down.
    outside_plots = {"exclude": [[".plot-container"]]}
    found = Axe().run(page, outside_plots, {"resultTypes": ["violations"]}).response["violations"]
    return [(each["id"], [node["html"][:150] for node in each["nodes"]]) for each in found]


class Dashboard:
    """One tab. `faults` collects script errors and any request that leaves the server."""

    def __init__(self, browser, url, **options):
        self.url, self.faults = url, []
        self.context = browser.new_context(**{"viewport": PROJECTOR, **options})
        self.context.set_default_timeout(PATIENCE_MILLISECONDS)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("console", self._note_error)
        self.page.on("request", self._note_stray_request)

    def _note_error(self, message):
        if message.type == "error":
            self.faults.append(message.text)

    def _note_stray_request(self, request):
        if request.url.startswith("http") and not request.url.startswith(self.url):
            self.faults.append(f"fetched {request.url}")

    def open(self, link, *, finished=True):
        self.page.goto(self.url + link.removeprefix("./"))
        return self.settle(finished=finished)

    def jump(self, link):
        """Go to a link as the browser's history does, without loading the scripts again."""
        self.page.evaluate(
            "(to) => { history.pushState(null, '', to); dispatchEvent(new Event('popstate')); }",
            self.url + link.removeprefix("./"),
        )

    def settle(self, *, finished=True):
        """Wait until every edit is answered and, if `finished`, every job has ended."""
        self.page.evaluate("new Promise((done) => setTimeout(done, 80))")
        state = ":not([data-state=working])" if finished else ""
        self.page.wait_for_selector(
            f"body:not([data-busy]) .view[data-state]{state}:not(:has([data-unsettled]))"
        )
        return self

    def control(self, name):
        control = self.page.locator(f"#control-{name}")
        if self.page.locator(f"#more:not([open]) #control-{name}").count():
            self.page.click("#more summary")
        return control

    def type(self, name, text, **waiting):
        control = self.control(name)
        for folded in control.locator("details:not([open]) summary").all():
            folded.click()
        field = control.locator(".mantine-Input-input").first
        field.fill(text)
        field.blur()
        if name == "model":
            self.page.evaluate(f"new Promise((done) => setTimeout(done, {TYPING_MILLISECONDS}))")
        return self.settle(**waiting)

    def choose(self, name, label, **waiting):
        """Pick an option of a choice by its label, or flip a switch by its own."""
        control = self.control(name)
        if control.locator(".mantine-Select-input").count():
            control.locator(".mantine-Select-input").click()
            self.page.get_by_role("option", name=label, exact=True).click()
        else:
            # A switch's own input lies over its label.
            control.get_by_text(label, exact=True).click(force=True)
        return self.settle(**waiting)

    def press(self, label, **waiting):
        self.page.get_by_role("button", name=label, exact=True).click()
        return self.settle(**waiting)

    def follow(self, text, **waiting):
        if self.page.locator("#gallery:not([open]) a", has_text=text).count():
            self.page.click("#gallery summary")
        self.page.get_by_role("link", name=text).first.click()
        return self.settle(**waiting)

    def place_of(self, panel, x, y):
        """Where on the screen a plot has a point, given in its axes' units."""
        return self._plot(panel).evaluate(
            """(plot, [x, y]) => {
                const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
                return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
            }""",
            [float(x), float(y)],
        )

    def click_at(self, panel, x, y, **waiting):
        across, down = self.place_of(panel, x, y)
        self.page.mouse.move(across, down)
        # plotly looks for the point under the pointer at intervals.
        self.page.wait_for_timeout(150)
        self.page.mouse.click(across, down)
        return self.settle(**waiting)

    def traces(self, panel):
        """The named traces that a panel shows: {name: {"x": [...], "y": [...]}}."""
        return self._plot(panel).evaluate(
            """(plot) => Object.fromEntries((plot.data ?? []).filter((t) => t.name).map(
                (t) => [t.name, { x: Array.from(t.x ?? []), y: Array.from(t.y ?? []) }]))"""
        )

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    @property
    def finding(self):
        return self.text("#finding")

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def _plot(self, panel):
        return self.page.locator(f"#panel-{panel} .plot")


class ReusedDashboard(Dashboard):
    """A tab for one test after another. Loading the scripts takes longer than most tests.

    Animation would take a core, so it is off unless a test asks for the `motion` fixture.
    """

    def __init__(self, browser, url):
        super().__init__(browser, url, reduced_motion="reduce")

    def open(self, link, *, finished=True):
        if not self.page.url.startswith(self.url):
            return super().open(link, finished=finished)
        self.jump(link)
        return self.settle(finished=finished)

    def clear(self):
        """Leave the view, which stops its jobs and its animation, and undo a test's settings."""
        self.page.unroute_all()
        self.page.keyboard.press("Escape")
        self.page.emulate_media(reduced_motion="reduce")
        self.page.set_viewport_size(PROJECTOR)
        if self.page.url.startswith(self.url):
            self.jump("nowhere")
            self.page.wait_for_selector("body:not([data-busy]):not(:has(.view))")
            self.page.evaluate("sessionStorage.clear()")
        self.faults.clear()
