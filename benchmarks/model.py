"""A user's own model, with libroadrunner beside its flow and rebop beside its ensemble."""

import itertools
import time
from collections.abc import Iterator

import psutil
import roadrunner

from benchmarks.harness import (
    Row,
    duration,
    live_dashboard,
    median_seconds,
    run_command,
    timed_edit,
)
from benchmarks.period import MU, PATH, N, with_rebop
from cyclic_dash import run
from cyclic_dash.models.sbml.writing import write_sbml
from cyclic_dash.models.text import read_model
from cyclic_dash.web.controls import TYPING_MILLISECONDS
from tests.support.server import CHECKOUT

_NUMBERS = itertools.count()


def new_text() -> str:
    """A Brusselator whose names and formulas no earlier call has had."""
    k = next(_NUMBERS)
    return (
        f"-> X{k}; a\n2X{k} + Y -> 3X{k}; X{k}^2*Y/(1 + {k}e-6*Y)\nX{k} -> Y; b*X{k}\n"
        f"X{k} -> ; X{k}\na = 1; b = 3; X{k} = 1; Y = 1"
    )


def with_roadrunner(sbml: str) -> None:
    roadrunner.RoadRunner(sbml).simulate(0, 50, 1000)


def measure() -> Iterator[Row]:
    ours = median_seconds(lambda: run("model-flow", model=new_text(), t_end=50))
    files = iter([write_sbml(read_model(new_text())) for _ in range(6)])
    theirs = median_seconds(lambda: with_roadrunner(next(files)))
    yield Row("a new model's orbit, equilibria and attractor", duration(ours))
    yield Row("its orbit alone, by libroadrunner", duration(theirs))

    with live_dashboard() as (dashboard, _):
        editor = dashboard.open("model?model=brusselator").control("model").locator("textarea")
        taken = timed_edit(dashboard, "input", lambda: editor.fill(new_text()))
    pause = f"{TYPING_MILLISECONDS} ms of it waiting for more typing"
    yield Row("from its text to its flow on the page", f"{taken}, {pause}", "300 ms")

    # Neither counts events. Both run the same process from the same start, for the same time.
    start = "rock=0.5,paper=0.25,scissors=0.25"
    text = CHECKOUT / "cyclic_dash/models/library/yang.txt"
    words = f"model-ensemble model=@{text} values=mu={MU},{start} N={N} runs=128"
    run_command(f"{words} t_end=0.01")
    ours = run_command(f"{words} t_end={PATH['t_end']}", threads=1).seconds / 128
    theirs = median_seconds(with_rebop, 3)
    what = "Yang's model as text, in an exact ensemble on one core, start-up included"
    yield Row(what, f"{theirs / ours:.1f}× rebop", "5×")

    process, began = psutil.Process(), time.perf_counter()
    before = process.memory_info().rss
    for _ in range(1000):
        run("model-flow", model=new_text(), t_end=10)
    growth = (process.memory_info().rss - before) / 2**20
    taken = duration(time.perf_counter() - began)
    yield Row("1,000 different models in one process", f"{growth:.0f} MB more, in {taken}", "50 MB")
