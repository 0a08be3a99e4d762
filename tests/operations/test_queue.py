"""The queue's rules, with a study whose steps the tests count."""

import os
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from cyclic_dash.jobs import job as job_module
from cyclic_dash.jobs import job_process, scheduler
from cyclic_dash.jobs import queue as queue_module
from cyclic_dash.jobs import queue as queues
from cyclic_dash.jobs.job import Job
from cyclic_dash.jobs.queue import open_queue
from cyclic_dash.jobs.store import StoreError
from cyclic_dash.studies.study import Answer
from tests.support.server import wait_until

FOR_EVER = 10**9


@pytest.fixture
def steps(monkeypatch):
    """How many steps each job has taken. A job's study is its name; a negative length fails."""
    taken = Counter()

    def answers(job):
        length = int(job.params["steps"])
        for step in range(1, abs(length) + 1):
            time.sleep(0.01)
            taken[job.study] += 1
            tables = {"steps": {"step": [step]}} if not job.study.startswith("late") else {}
            yield Answer({"step": step}, tables, "done" if step == length else "running")
        raise ZeroDivisionError("on purpose")

    monkeypatch.setattr(Job, "answers", answers)
    return taken


@pytest.fixture
def new_queue(tmp_path, monkeypatch, steps):
    """Each call stands for another server process."""
    monkeypatch.setenv("CYCLIC_DASH_CACHE", str(tmp_path))
    monkeypatch.setenv("CYCLIC_DASH_THREADS", "1")
    monkeypatch.setattr(scheduler, "GRACE", 0.2)
    opened = []
    yield lambda: opened.append(open_queue()) or opened[-1]
    for queue in opened:
        queue.close()


def job(name, length=FOR_EVER):
    return Job(name, name, {"steps": str(length)})


def poll_until(queue, watched, state, visitor="someone"):
    return wait_until(lambda: (seen := queue.poll(watched, visitor)).state == state and seen)


def test_thirty_identical_requests_are_computed_once(new_queue, steps):
    queues = [new_queue(), new_queue()]
    with ThreadPoolExecutor(30) as pool:
        seen = pool.map(
            lambda k: poll_until(queues[k % 2], job("a", 20), "finished", str(k)), range(30)
        )
        assert [each.answer.summary for each in seen] == [{"step": 20}] * 30
    assert new_queue().poll(job("a", 20), "latecomer").state == "finished"
    assert steps["a"] == 20


def test_a_visitor_with_many_jobs_gets_no_more_time_than_one_with_one(new_queue, steps):
    queue, greedy = new_queue(), [job(f"greedy {k}") for k in range(6)]

    def state_of_modest_job():
        for each in greedy:
            queue.poll(each, "greedy")
        return queue.poll(job("modest", 60), "modest").state

    wait_until(lambda: state_of_modest_job() == "finished")
    # Turns shared equally among jobs would have given the greedy visitor 360 steps.
    assert steps.total() - steps["modest"] < 180


def test_a_first_result_goes_ahead_of_a_job_that_has_one(new_queue, steps):
    queue, late = new_queue(), job("late", 100)
    poll_until(queue, job("drawn"), "running")
    poll_until(queue, late, "running", "another")
    before = steps["drawn"]
    wait_until(lambda: queue.poll(job("drawn"), "someone") and queue.poll(late, "another").ended)
    # Equal shares would have given it 100 steps.
    assert steps["drawn"] - before < 50


def test_a_process_gives_way_while_another_is_behind(new_queue, steps, monkeypatch):
    monkeypatch.setattr(scheduler, "BEHIND_SECONDS", 0)
    ahead, behind = new_queue(), new_queue()
    poll_until(ahead, job("drawn"), "running")

    def stands_still():
        before = steps["drawn"]
        for k in range(2):
            behind.poll(job(f"late {k}"), str(k))
        ahead.poll(job("drawn"), "someone")
        time.sleep(0.3)
        return steps["drawn"] == before

    wait_until(stands_still)
    behind.close()
    wait_until(lambda: not stands_still())


def test_a_full_queue_turns_a_job_away_until_there_is_room(new_queue, monkeypatch):
    monkeypatch.setenv("CYCLIC_DASH_MAX_JOBS", "1")
    queue = new_queue()
    poll_until(queue, job("first"), "running")
    poll_until(queue, job("second", 2), "turned away", "another")
    queue.release(job("first"))
    assert poll_until(queue, job("second", 2), "finished", "another").answer.final


def test_an_abandoned_job_stops_and_keeps_what_it_had(new_queue, steps, monkeypatch):
    monkeypatch.setattr(queue_module, "LEASE_SECONDS", 0.5)
    queue = new_queue()
    poll_until(queue, job("a"), "running")
    wait_until(lambda: queue.peek(job("a")).state == "dropped")
    time.sleep(0.1)
    assert queue.peek(job("a")).answer.summary == {"step": steps["a"]}


def test_one_watcher_leaving_does_not_restart_the_others_job(new_queue, steps):
    queue = new_queue()
    poll_until(queue, job("a", 50), "running")
    queue.release(job("a", 50))
    poll_until(queue, job("a", 50), "finished", "another")
    assert steps["a"] == 50


def test_a_failed_job_says_why_and_keeps_its_last_answer(new_queue):
    failed = poll_until(new_queue(), job("a", -3), "failed")
    assert "ZeroDivisionError: on purpose" in failed.reason
    assert failed.answer.summary == {"step": 3}


def test_a_result_is_kept_until_a_failing_store_takes_it(new_queue, steps, monkeypatch):
    refused = []

    def publish(store, job, snapshot):
        if snapshot.ended and len(refused) < 2:
            refused.append(snapshot)
            raise StoreError("on purpose")
        return job_module.publish(store, job, snapshot)

    monkeypatch.setattr(scheduler, "publish", publish)
    assert poll_until(new_queue(), job("a", 3), "finished").answer.summary == {"step": 3}
    assert (len(refused), steps["a"]) == (2, 3)


def test_a_job_that_kills_two_workers_is_given_up(new_queue):
    queue, dying = new_queue(), job_module.Snapshot("running", restarted=True)
    job_module.publish(queue.store, job("a"), dying)
    assert "Two workers died" in queue.poll(job("a"), "someone").reason


def test_a_hidden_tab_keeps_its_job_until_it_leaves(new_queue, steps, monkeypatch):
    monkeypatch.setattr(queues, "LEASE_SECONDS", 0.2)
    queue, watched = new_queue(), job("hidden")
    poll_until(queue, watched, "running")
    queue.keep(watched.key, hidden=True)
    # These take several leases.
    wait_until(lambda: steps["hidden"] > 120)
    assert queue.peek(watched).state == "running"
    queue.keep(watched.key, hidden=False)
    wait_until(lambda: queue.peek(watched).state == "dropped")


def test_a_job_is_not_forgotten_when_the_store_fails_as_it_is_handed_over(monkeypatch):
    class Failing:
        attempts = 0

        def submit(self, *request):
            self.attempts += 1
            if self.attempts < 3:
                raise StoreError

    monkeypatch.setattr(job_process, "PAUSE_SECONDS", 0)
    job_process._submit_surely(failing := Failing(), os.getppid(), job("any"), "someone", False)
    assert failing.attempts == 3
