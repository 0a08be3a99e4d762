"""Real faults under real servers."""

import itertools
import os
import shutil
import time

import psutil
import pytest
from playwright.sync_api import expect

from cyclic_dash.jobs.pulse import SILENCE_SECONDS
from tests.support.browser import Dashboard
from tests.support.server import UNPRIVILEGED, Server, wait_until
from tests.support.visitor import Visitor, all_restarted, all_running, completes, long_run

pytestmark = pytest.mark.usefixtures("linux")


def test_jobs_wait_for_a_starved_process_and_survive_a_killed_one_under_gunicorn(tmp_path):
    with (
        Server(tmp_path, gunicorn=True, workers=2, threads=1) as server,
        Visitor(server.url) as visitor,
    ):
        wait_until(lambda: len(server.processes()) == 5)
        job_processes = [worker.children()[0] for worker in server.processes()[0].children()]
        for process in job_processes:
            process.suspend()
        visitor.open(long_run(1))
        until = time.monotonic() + SILENCE_SECONDS + 1
        visitor.poll_until(lambda _: time.monotonic() > until)
        seen = {(feed["state"], feed["restarted"]) for feed in visitor.feeds.values()}
        for process in job_processes:
            process.resume()
        assert seen == {("waiting", False)}

        visitor.poll_until(all_running)
        for process in job_processes:
            process.kill()
        visitor.poll_until(all_restarted)
        assert completes(visitor, long_run(2, cycles=50))
        processes = server.processes()
    assert server.process.returncode == 0
    assert not psutil.wait_procs(processes, timeout=30)[1]
    assert "Traceback" not in server.log.read_text()


def test_an_open_page_outlives_a_restart_of_its_server(tmp_path, browser):
    with Server(tmp_path, url_prefix="/tools/cyclic", threads=1) as server:
        dashboard = Dashboard(browser, server.url).open(long_run(3), finished=False)
        page, banner = dashboard.page, dashboard.page.locator("#banner")
        expect(page.locator("#finding")).to_contain_text("±")
        server.process.kill()
        server.process.wait()
        expect(banner).to_contain_text("The server can't be reached")
        assert "ODE" in dashboard.traces("sweep")
        dashboard.control("cycles").locator("input").first.fill("50")
        page.keyboard.press("Enter")

        server.start()
        expect(banner).to_contain_text("The server is back")
        assert dashboard.settle().query["cycles"] == "50"
        expect(page.locator(".view")).to_have_attribute("data-state", "done")

        shutil.rmtree(server.cache)
        assert "±" in dashboard.press("New seed").finding
        expect(banner).to_contain_text("cache was deleted")
        assert page.url.startswith(f"{server.url}period?")
        assert not [fault for fault in dashboard.faults if fault.startswith("fetched")]
        dashboard.context.close()


def test_a_cache_that_is_corrupt_full_or_read_only_is_reported_and_the_next_run_works(tmp_path):
    seeds = itertools.count()
    with Server(tmp_path, launcher=UNPRIVILEGED) as server, Visitor(server.url) as visitor:

        def told():
            """What the page hears during a run that has to finish."""
            assert completes(visitor, long_run(next(seeds), cycles=50))
            return visitor.edit()["incident"]

        assert told() == ""
        for path in server.cache.glob("results/cache.db*"):
            with path.open("r+b") as file:
                file.write(os.urandom(path.stat().st_size))
        assert "cache failed" in told()

        shutil.rmtree(server.cache / "results")
        server.cache.chmod(0o500)
        assert "(Permission denied), so a temporary one stands in" in told()

        # Now no file can grow, in any folder.
        process = psutil.Process(server.process.pid)
        usual = process.rlimit(psutil.RLIMIT_FSIZE)
        process.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
        assert visitor.fetch("healthz")[0].status == 503
        assert "no folder to keep results in" in visitor.open("")["incident"]
        assert visitor.feeds["mean field"]["state"] == "finished"
        process.rlimit(psutil.RLIMIT_FSIZE, usual)
        told()
        wait_until(lambda: visitor.fetch("healthz")[0].status == 200)
