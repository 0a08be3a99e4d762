"""The period of Yang's cycle, with exact simulation beside rebop and a textbook loop."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np
import rebop

from benchmarks.harness import Row, duration, median_seconds, run_command, timed_answers
from cyclic_dash import run
from cyclic_dash.studies.period.cycle_timing import cycle_phase, mean_field

N, BETA, MU = 2**17, 0.5, 1e-3
START = (N // 2, N // 4, N // 4)
PATH = {"N": N, "epsilon": 1 + BETA, "mu": MU, "start": np.array(START) / N, "t_end": 600}
LONG = "period N=16384 mu=1/216 cycles=60000"


@numba.njit
def textbook(random: np.random.Generator, t_end: float) -> int:
    n, rates, t, events = np.array(START), np.empty(6), 0.0, 0
    while t < t_end:
        for k in range(3):
            loser, winner = n[k], n[(k + 1) % 3] / N
            rates[k] = loser * (winner * (1 + BETA * winner) + MU)
            rates[k + 3] = MU * n[(k + 1) % 3]
        total = rates.sum()
        t += random.exponential(1 / total)
        target, k = random.random() * total, 0
        while target >= rates[k] and k < 5:
            target -= rates[k]
            k += 1
        step = 1 if k < 3 else -1
        n[k % 3] -= step
        n[(k + 1) % 3] += step
        events += 1
    return events


def with_rebop() -> None:
    network = rebop.Gillespie()
    for loser, winner in ("AB", "BC", "CA"):
        network.add_reaction(1 / N, [loser, winner], [winner] * 2)
        network.add_reaction(BETA / N**2, [loser, winner, winner], [winner] * 3)
        network.add_reaction(MU, [loser], [winner], reverse_rate=MU)
    network.run(dict(zip("ABC", START, strict=True)), tmax=PATH["t_end"], nb_steps=1, rng=1)


def reduce_afresh(mu: float) -> None:
    mean_field.cache_clear()
    cycle_phase.cache_clear()
    run("period", method="phase", mu=mu, N=1e12)


def processor_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def measure() -> Iterator[Row]:
    # rebop does not count events. All three run the same process for the same time.
    events = run("simplex-path", **PATH).summary["events"]
    peer = events / median_seconds(with_rebop)

    def speed(what: str, rate: float, target: str = "") -> Row:
        return Row(
            f"events a second: {what}", f"{rate / 1e6:.0f} M, {rate / peer:.1f}× rebop", target
        )

    yield Row("events a second: rebop", f"{peer / 1e6:.1f} M")
    random = np.random.default_rng(1)
    yield speed("a textbook numba loop", events / median_seconds(lambda: textbook(random, 600.0)))
    yield speed("one path", events / median_seconds(lambda: run("simplex-path", **PATH)), "2.5×")

    # The first run may compile.
    run("period", N=64)
    short = run_command("period N=16384 mu=1/216", threads=1)
    ratios = []
    # A shared machine's speed drifts, so rebop runs just before and after each command.
    for _ in range(3):
        before, one = median_seconds(with_rebop, 1), run_command(LONG, threads=1)
        near = 2 * events / (before + median_seconds(with_rebop, 1))
        two = run_command(LONG, threads=2)
        rate = (one.summary["events"] - short.summary["events"]) / (one.seconds - short.seconds)
        whole = one.summary["events"] / one.seconds
        ratios.append((rate, rate / near, whole, whole / near, one.seconds / two.seconds))
    rate, ratio, whole, whole_ratio, gain = np.median(ratios, axis=0)
    what = "`cyclic-dash run period` on one core, beyond a short run"
    yield Row(what, f"{rate / 1e6:.0f} M, {ratio:.1f}× rebop", "16×")
    yield Row("the same, start-up included", f"{whole / 1e6:.0f} M, {whole_ratio:.1f}× rebop")
    yield Row("two cores against one", f"{gain:.2f}×", "1.8×")
    with ThreadPoolExecutor(2) as pool:
        twins = max(each.seconds for each in pool.map(partial(run_command, threads=1), [LONG] * 2))
    yield Row(
        "the machine's own limit: two such commands at once", f"{2 * one.seconds / twins:.2f}×"
    )
    for each in (short, two):
        what = f"that command's peak memory over {each.summary['events']:.1e} events"
        yield Row(what, f"{each.peak_megabytes:.0f} MB", "flat")

    answers = list(timed_answers("period-sweep"))
    first = next(seconds for seconds, answer in answers if any(answer.summary["period"]))
    seconds, summary = answers[-1][0], answers[-1][1].summary
    worst = max(np.divide(summary["stderr"], summary["period"]))
    yield Row(
        "the sweep at N = 2^17, 16 values of μ", f"{duration(seconds)}, to {worst:.1%}", "15 s, 3%"
    )
    yield Row("its first points", duration(first), "2 s")

    exact = processor_seconds(lambda: run("period-sweep"))
    leaping = {}
    for size in (N, 10**9):
        sweep = partial(run, "period-sweep", method="leap", N=size)
        seconds, leaping[size] = median_seconds(sweep, 3), processor_seconds(sweep)
        yield Row(f"the sweep by leaping at N = {size:,}", duration(seconds), "2 s" * (size == N))
    yield Row("its processor time against the exact sweep's", f"{leaping[N] / exact:.3f}", "0.1")
    yield Row("at N = 10⁹ against 2^17", f"{leaping[10**9] / leaping[N]:.1f}×", "2×")

    master = run_command("period N=1024 mu=1e-3 method=master")
    yield Row(
        "the master equation at N = 1024",
        f"{duration(master.seconds)}, {master.peak_megabytes:.0f} MB",
    )

    for name, mu in (("1/216", 1 / 216), ("10⁻¹¹", 1e-11)):
        seconds = median_seconds(lambda mu=mu: reduce_afresh(mu))
        yield Row(f"the phase reduction at μ = {name}", duration(seconds), "0.5 s")
