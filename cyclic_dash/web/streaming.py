"""The background callback: at each poll, it draws whatever is new in a view's long jobs."""

from functools import lru_cache
from typing import Any

from pydantic import BaseModel, Field

from cyclic_dash.jobs.job import Snapshot
from cyclic_dash.jobs.manager import Watch
from cyclic_dash.jobs.queue import Queue
from cyclic_dash.jobs.store import StoreError
from cyclic_dash.web import quick
from cyclic_dash.web.links import LONGEST_QUERY, open_link
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.scenes import report
from cyclic_dash.web.state import State, read_state

# By the store that starts the callback. A crowd asks through the second, since polls are the
# larger part of its load.
POLL_MILLISECONDS = {"ask": 250, "ask-seldom": 1200}
JOBS_AT_ONCE = 6


class Ask(BaseModel):
    """What assets/stream.mjs sends. Asking for no feeds stops the previous ask's."""

    id: int
    visitor: str = Field(max_length=64)
    page: str
    query: str = Field(max_length=LONGEST_QUERY)
    feeds: list[str]


@lru_cache(maxsize=512)
def _state_at(page: str, query: str) -> State:
    opened = open_link(PAGES[page], query)
    return read_state(opened.view, opened.given)


def look(queue: Queue, watch: Watch) -> dict[str, Any]:
    quick.callbacks.add(1)
    try:
        ask = Ask.model_validate(watch.argument)
        state = _state_at(ask.page, ask.query)
    except (ValueError, KeyError) as error:
        watch.jobs = {}
        return {"id": None, "feeds": [], "problem": f"The request was refused: {error}"[:400]}
    if not watch.sent:
        asked = [feed.name for feed in state.feeds() if feed.name in ask.feeds]
        watch.jobs = {name: state.jobs[name] for name in asked}
    reports = []
    # The others wait their turn here, so that the queue need not turn them away.
    due = [
        each for each in state.feeds() if each.name in watch.jobs and each.after not in watch.jobs
    ]
    admitted = list(dict.fromkeys(watch.jobs[each.name].key for each in due))
    admitted = admitted[:JOBS_AT_ONCE]
    for feed in state.feeds():
        if job := watch.jobs.get(feed.name):
            try:
                snapshot = Snapshot("waiting")
                if job.key in admitted:
                    snapshot = queue.poll(job, ask.visitor, watch.lease)
            except StoreError as error:
                snapshot = Snapshot("failed", reason=str(error))
            new = watch.sent.get(feed.name) != snapshot.revision
            each = report(feed, job, snapshot, state.values, drawn=new)
            reports.append({"name": feed.name, **each})
            if feed.name not in watch.sent and "scene" not in each:
                watch.blank.add(feed.name)
            elif feed.name in watch.blank and "scene" in each:
                watch.lease = "patient"
            watch.sent[feed.name] = snapshot.revision
            if each["state"] in ("finished", "failed"):
                del watch.jobs[feed.name]
    return {"id": ask.id, "feeds": reports, "incident": queue.incident()}
