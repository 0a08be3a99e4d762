"""Quasi-cycles and escape times."""

from collections.abc import Iterator

from benchmarks.harness import (
    Row,
    duration,
    live_dashboard,
    median_seconds,
    timed_answers,
    timed_slider,
)
from cyclic_dash import run

CLOSED_FORMS = {
    "spectrum": "quasi-cycles?method=lna",
    "variance": "quasi-cycles?view=variance&method=lna",
    "escape times": "quasi-cycles?view=escape&method=theory",
}


def measure() -> Iterator[Row]:
    whole = median_seconds(lambda: run("quasi-cycles", N=300, replicas=200))
    yield Row("the spectrum from 200 replicas at N = 300", duration(whole), "2 s")
    first = next(seconds for seconds, answer in timed_answers("quasi-cycles") if answer.tables)
    yield Row("its first estimate", duration(first), "0.5 s")
    exact = median_seconds(lambda: run("quasi-cycles", N=300, method="master"), repeats=3)
    yield Row("the same spectrum from the master equation", duration(exact))

    escapes = median_seconds(lambda: run("escape", N=300, radius=0.1, runs=10_000))
    yield Row("10,000 escapes at N = 300, R = 0.1", duration(escapes), "1 s")

    with live_dashboard() as (dashboard, _):
        for name, link in CLOSED_FORMS.items():
            taken = timed_slider(dashboard.open(link), "mu")
            yield Row(f"from a slider's move to the linear theory's {name}", taken, "100 ms")
