"""A large master equation runs in a process of its own."""

import psutil
import pytest

from cyclic_dash import run
from cyclic_dash.jobs.job import Job
from cyclic_dash.jobs.queue import open_queue
from cyclic_dash.solvers.markov import elimination
from cyclic_dash.studies.period.period import PeriodParams
from tests.support.server import wait_until


def apart():
    return [each for each in psutil.Process().children() if "jobs.apart" in "".join(each.cmdline())]


def master(size):
    return Job.of("period", PeriodParams(N=size, mu=0.004, method="master"))


@pytest.fixture
def queue(tmp_path, monkeypatch):
    monkeypatch.setenv("CYCLIC_DASH_CACHE", str(tmp_path))
    monkeypatch.setenv("CYCLIC_DASH_THREADS", "1")
    monkeypatch.setattr(elimination, "UNWIELDY", 1000)
    opened = open_queue()
    yield opened
    opened.close()


def ended(queue, job):
    return wait_until(lambda: (seen := queue.poll(job, job.key)).ended and seen)


def test_it_holds_up_nobody_and_is_killed_when_nobody_wants_it(queue):
    (process,) = wait_until(lambda: queue.poll(master(1024), "one") and apart())
    process.suspend()
    assert ended(queue, master(16)).state == "finished"
    queue.release(master(1024))
    wait_until(lambda: not process.is_running())

    expected = run("period", N=64, mu=0.004, method="master").summary
    assert ended(queue, master(64)).answer.summary == pytest.approx(expected)


def test_its_death_is_reported(queue):
    wait_until(lambda: queue.poll(master(1000), "one") and apart())[0].kill()
    assert "too much memory" in ended(queue, master(1000)).reason
