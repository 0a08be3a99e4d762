"""Compiling ahead: starts every job that a page opens with, so that its kernels are on disk."""

import time
from collections.abc import Iterable, Iterator

from cyclic_dash.jobs.job import Job
from cyclic_dash.web.links import open_link
from cyclic_dash.web.page import Page
from cyclic_dash.web.state import read_state

# A job runs this long, in case a later stage has a kernel of its own.
SECONDS_PER_JOB = 0.5
# A longer step is a compilation, and does not count.
LONGEST_STEP = 0.25


def warm_up(pages: Iterable[Page]) -> Iterator[str]:
    """Yields each view's title when it is ready."""
    started = set()
    for page in pages:
        for view in page.views:
            for query in ("", *(preset.query for preset in view.presets)):
                for job in read_state(view, open_link(page, query).given).jobs.values():
                    if job.key not in started:
                        started.add(job.key)
                        _start(job)
            yield f"{page.title}: {view.title}"


def _start(job: Job) -> None:
    spent, before = 0.0, time.monotonic()
    for _ in job.answers():
        now = time.monotonic()
        spent, before = spent + min(now - before, LONGEST_STEP), now
        if spent > SECONDS_PER_JOB:
            return
