"""The current page: its theories, its stationary solutions, its simulation and its cloud."""

from collections.abc import Iterator

import cyclic_dash
from benchmarks.harness import (
    Row,
    duration,
    live_dashboard,
    median_seconds,
    run_command,
    timed_answers,
    timed_slider,
)
from cyclic_dash.studies import wording

COUNT_FRAMES = """() => new Promise((resolve) => {
    const pen = document.querySelector("canvas.cloud").getContext("2d");
    const [reset, began] = [pen.reset, performance.now()];
    let frames = 0;
    pen.reset = () => (frames++, reset.call(pen));
    setTimeout(() => resolve((1000 * frames) / (performance.now() - began)), 3000);
})"""
# The most states that the default limit allows: lumped by symmetry, and not.
LARGEST = {
    "rock–paper–scissors at N = 1028": "model=rps N=1028",
    "a round window about a fixed point": "model=fixed-point r1=0 p=0 N=9600",
}


def measure() -> Iterator[Row]:
    for what, given in (
        ("the ring's density and current, on three grids", {"method": "fokker-planck"}),
        ("the master equation's density and current, N = 256", {"model": "rps", "N": 256}),
    ):
        seconds = median_seconds(lambda given=given: cyclic_dash.run("current", **given), 3)
        yield Row(what, duration(seconds), "1 s")

    cyclic_dash.run("current", method="sde", replicas=64, t_end=0.1)
    answers = [each for each in timed_answers("current", method="sde") if each[1].summary["omega"]]
    (first, _), (last, answer) = answers[0], answers[-1]
    omega = wording.measured(answer.summary["omega"], answer.summary["stderr"])
    yield Row(
        "the ring's ω by Langevin simulation, K = 5000",
        f"{omega} in {duration(last)}, the first estimate after {duration(first)}",
        "±0.03 in 5 s",
    )

    for what, words in LARGEST.items():
        command = run_command(f"current method=master {words}")
        measured = f"{command.peak_megabytes:,.0f} MB, {duration(command.seconds)}"
        yield Row(f"the largest master equation: {what}", measured, "1.5 GB")

    with live_dashboard() as (dashboard, _):
        rate = dashboard.open("current").page.evaluate(COUNT_FRAMES)
        yield Row("the cloud, in Chromium", f"{rate:.0f} frames a second", "30")
        for what, link, slider in (
            ("the reductions, on their own", "current?model=ring-reduced", "p1"),
            ("the reductions, while the ring's other methods run", "current", "p1"),
            ("the linear theory, while the other methods run", "current?model=fixed-point", "r1"),
        ):
            taken = timed_slider(dashboard.open(link, finished=False), slider)
            yield Row(f"from a slider's move to {what}", taken, "100 ms")
