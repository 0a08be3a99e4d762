"""Compiling ahead: starts every job that a page opens with, so that its kernels are on disk."""

import contextlib
import time
from collections.abc import Iterable, Iterator
from itertools import groupby, product

from cyclic_dash.jobs.job import Job
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.registry import all_studies, find_study
from cyclic_dash.web.links import open_link
from cyclic_dash.web.page import Page
from cyclic_dash.web.state import read_state

# A job runs this long, in case a later stage has a kernel of its own.
SECONDS_PER_JOB = 0.5
# A longer step is a compilation, and does not count.
LONGEST_STEP = 0.25
# At these values every method applies, and soon gets going.
SMALL = {"N": 64, "mu": 0.01, "mu_min": 0.005, "points": 2, "cycles": 50}
UNUSUAL: tuple[tuple[str, dict[str, object]], ...] = (
    ("simplex-path", {"epsilon": 0.5}),
    ("model-flow", {"model": "A -> B; 1e6*A; B -> A; 1e6*B; B -> C; B; A = 1", "t_end": 10}),
    ("model-flow", {"model": "-> A; piecewise(1, time < 1, 0)", "t_end": 2}),
)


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


def warm_up_the_rest() -> Iterator[str]:
    """The methods, schemes and solvers that no page opens with. Yields each study's name."""
    for study, jobs in groupby(other_jobs(), lambda job: job.study):
        for job in jobs:
            _start(job)
        yield study


def other_jobs() -> Iterator[Job]:
    for study in all_studies().values():
        fields = study.params.fields()
        small = {name: value for name, value in SMALL.items() if name in fields}
        choices = {
            name: field.options
            for name, field in fields.items()
            if isinstance(field, Choice) and name in ("method", "scheme", "model", "process")
        }
        for chosen in product(*choices.values()) if choices else ():
            with contextlib.suppress(Refusal):
                given = small | dict(zip(choices, chosen, strict=True))
                yield Job.of(study.name, study.params.read(given))
    for name, values in UNUSUAL:
        yield Job.of(name, find_study(name).params.read(values))


def _start(job: Job) -> None:
    spent, before = 0.0, time.monotonic()
    for _ in job.answers():
        now = time.monotonic()
        spent, before = spent + min(now - before, LONGEST_STEP), now
        if spent > SECONDS_PER_JOB:
            return
