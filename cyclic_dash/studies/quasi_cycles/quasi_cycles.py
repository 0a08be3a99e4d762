"""The stationary fluctuations of one share in the Moran process (Mobilia 2010, section 4.1)."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from scipy.optimize import minimize_scalar

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.model import Array
from cyclic_dash.models.papers import MORAN
from cyclic_dash.models.simplex import CENTRE, triangular_grid
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.markov.backward import modes_of
from cyclic_dash.solvers.markov.chain import Chain, build_chain
from cyclic_dash.solvers.markov.master import stationary
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.lanes import rounds, whole_batches
from cyclic_dash.solvers.stochastic.linear_noise import LinearNoise, linear_noise
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.sampling import Samples
from cyclic_dash.solvers.stochastic.spectra import Fluctuations, peak_of
from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.limits import EVENTS, SAMPLES, check_simplex_states
from cyclic_dash.studies.quasi_cycles.moran import CLAMPED, Moran, Replicas
from cyclic_dash.studies.study import Answer, Status, Study

METHODS = {"ssa": "Exact simulation", "master": "Master equation", "lna": "Linear noise"}
# The spectrum is given up to this many times |λ + iω₀|.
BANDWIDTH = 2.5
# The time between samples, times |λ + iω₀|. Aliasing adds about 1% at the top of the band.
SAMPLING = 0.15
# A record of this many correlation times blurs the peak by under 2%.
CORRELATION_TIMES = 30
SHORTEST_RECORD, LONGEST_RECORD = 512, 4096
# The linear theory's Gaussian spills out of the triangle from about this variance on.
WIDEST_LINEAR = 0.01

Records = Annotated[
    int,
    Number(
        "Records",
        1,
        1000,
        whole=True,
        help="Each replica is recorded this many times in a row, for many turns each time.",
    ),
]


class QuasiCycleParams(Moran):
    method: Annotated[str, Choice("Method", METHODS)] = "ssa"
    replicas: Replicas = 200
    records: Records = 4

    def unused(self) -> Collection[str]:
        return () if self.method == "ssa" else ("replicas", "records", "seed")

    def check(self) -> None:
        self.check_work([self])

    def check_work(self, points: "list[QuasiCycleParams]") -> None:
        if self.method == "master":
            check_simplex_states(max(each.N for each in points))
        elif self.method == "ssa":
            longest = max(each.record_length() for each in points)
            SAMPLES.enforce(3 * whole_batches(self.replicas) * longest, "replicas", "Use fewer.")
            work = sum(each.events(self.replicas, each.duration()) for each in points)
            EVENTS.enforce(work, "N", "Lower N, replicas or records.")

    def forgetting_rate(self) -> float:
        """Roughly how fast the radius forgets. Near the Hopf point noise does it, not λ."""
        return abs(self.eigenvalue().real) + math.sqrt(abs(self.epsilon - 1) / self.N) + 2 / self.N

    def sampling_step(self) -> float:
        return SAMPLING / abs(self.eigenvalue())

    def record_length(self) -> int:
        # Beyond the Hopf point the peak is as wide as the phase diffuses, which falls as 1/N.
        rate = max(-self.eigenvalue().real, 10 / self.N)
        wanted = 2 ** math.ceil(math.log2(CORRELATION_TIMES / rate / self.sampling_step()))
        return int(np.clip(wanted, SHORTEST_RECORD, LONGEST_RECORD))

    def warm_up(self) -> float:
        """Long enough to forget a start at the centre, and to grow out from it if it repels."""
        return (5 + math.log(self.N) * (self.eigenvalue().real > 0)) / self.forgetting_rate()

    def duration(self) -> float:
        return self.warm_up() + self.records * self.record_length() * self.sampling_step()

    def longest_lag(self) -> float:
        """Until the linear theory has all but decayed, and at most eight turns."""
        root = self.eigenvalue()
        return min(6 / max(-root.real, 1e-9), 16 * math.pi / abs(root))


def run(params: QuasiCycleParams) -> Iterator[Answer]:
    """The variance, power spectrum and autocovariance of one share in the Moran process."""
    if reason := no_answer(params):
        yield reason
    elif params.method == "ssa":
        yield from simulate(params)
    elif params.method == "master":
        yield _answer(params, "running", progress=0)
        chain, probabilities, notes = stationary_state(params)
        yield _answer(params, "running", progress=0.3)
        modes = modes_of(chain, probabilities, chain.states[0] / params.N, abs(params.eigenvalue()))
        yield replace(_curves(params, modes.spectrum, modes.autocovariance), notes=notes)
    else:
        noise = linear_theory(params)
        answer = _curves(
            params,
            lambda frequencies: noise.spectrum(frequencies)[..., 0, 0].real,
            lambda lags: noise.autocovariance(lags)[..., 0, 0],
        )
        note = (
            "The linear theory is only a rough guide here: the fluctuations that it predicts are "
            "not small beside the triangle. Raise N, or move away from the Hopf point."
        )
        yield replace(answer, notes=(note,) * (answer.summary["variance"] > WIDEST_LINEAR))


def no_answer(params: QuasiCycleParams) -> Answer | None:
    """Why the method has nothing to say at these values, if so."""
    growth = params.eigenvalue().real
    if params.method == "lna" and growth >= 0:
        note = (
            f"The linear theory needs a centre that attracts, which takes μ > (ε − 1)/18 = "
            f"{(params.epsilon - 1) / 18:.4g}. Simulation and the master equation still apply."
        )
        return replace(_answer(params, "out of range"), notes=(note,))
    if params.method != "lna" and params.mu == 0:
        note = (
            "Without mutation the population is absorbed in a corner in the end, so it has no "
            "stationary fluctuations."
        )
        return replace(_answer(params, "extinction"), notes=(note,))
    return None


def linear_theory(params: Moran) -> LinearNoise:
    return linear_noise(MORAN, params.constants, params.N, CENTRE)


def stationary_state(params: Moran) -> tuple[Chain, Array, tuple[str, ...]]:
    """The chain, its stationary distribution, and a note if clamped rates matter to that."""
    chain = build_chain(MORAN, params.constants, params.N, triangular_grid(params.N))
    probabilities = stationary(chain)
    clamped = (MORAN.rate_table(chain.states / params.N, params.constants) < 0).any(axis=0)
    return chain, probabilities, (CLAMPED,) * bool(probabilities @ clamped > 1e-6)


def _answer(params: QuasiCycleParams, status: Status, progress: float = 1, **known: Any) -> Answer:
    root = params.eigenvalue()
    summary = dict.fromkeys(("variance", "stderr", "peak", "peak_stderr")) | known
    summary |= {"growth_rate": root.real, "frequency": root.imag}
    return Answer(summary, status=status, progress=progress)


def _curves(
    params: QuasiCycleParams,
    spectrum: Callable[[Any], Array],
    autocovariance: Callable[[Any], Array],
) -> Answer:
    root = params.eigenvalue()
    frequencies = np.linspace(0, BANDWIDTH * abs(root), 301)
    # Near the Hopf point the peak is narrower than this grid.
    close = root.imag + root.real * np.sinh(np.linspace(-4, 4, 41))
    frequencies = np.union1d(frequencies, close[(close > 0) & (close < frequencies[-1])])
    power, peak = spectrum(frequencies), None
    if 0 < (top := int(power.argmax())) < len(power) - 1:
        bounds = frequencies[top - 1], frequencies[top + 1]
        found = minimize_scalar(lambda at: -spectrum(at), bounds=bounds, options={"xatol": 1e-10})
        peak = float(found.x)
    lags = np.linspace(0, params.longest_lag(), 301)
    covariance = autocovariance(lags)
    tables = {
        "spectrum": {"frequency": frequencies, "power": power},
        "autocovariance": {"lag": lags, "covariance": covariance},
    }
    return replace(_answer(params, "done", variance=float(covariance[0]), peak=peak), tables=tables)


def simulate(params: QuasiCycleParams) -> Iterator[Answer]:
    """Each record starts where the last ended, on a fresh stream, since waits have no memory."""
    process = Process(MORAN, params.constants, params.N, exact)
    length, step = params.record_length(), params.sampling_step()
    measured = Fluctuations(params.replicas, length, step)
    start, clamped = whole_counts(CENTRE, params.N), False
    answer, elapsed = _answer(params, "running", progress=0), 0.0
    for record in range(-1, params.records):
        times = step * np.arange(1, length + 1) if record >= 0 else np.array([params.warm_up()])
        sources = streams(params.seed, whole_batches(params.replicas), record)
        samples = Samples(process, start, sources, times)
        for progress in rounds([samples]):
            yield replace(answer, progress=(elapsed + progress * times[-1]) / params.duration())
        counts = samples.counts()
        start, elapsed = counts[:, -1].copy(), elapsed + times[-1]
        clamped |= bool(samples.batches["clamps"].any())
        if record >= 0:
            # By symmetry the mean is exactly a third.
            measured.add(counts[: params.replicas, :, 0] / params.N - 1 / 3)
            answer = _estimates(params, measured, clamped)
    yield replace(answer, status="done", progress=1)


def _estimates(params: QuasiCycleParams, measured: Fluctuations, clamped: bool) -> Answer:
    band = measured.frequencies <= BANDWIDTH * abs(params.eigenvalue())
    frequencies, spectra = measured.frequencies[band], measured.spectra()[:, band]
    shown = measured.lags <= params.longest_lag()
    power, power_error = mean_and_error(spectra)
    covariance, error = mean_and_error(measured.autocovariances()[:, shown])
    peak, peak_error = peak_of(frequencies, spectra) or (None, None)
    tables = {
        "spectrum": {"frequency": frequencies, "power": power, "stderr": power_error},
        "autocovariance": {"lag": measured.lags[shown], "covariance": covariance, "stderr": error},
    }
    notes = [CLAMPED] * clamped
    if measured.drifts():
        notes.append(
            "The variance was still changing, so the population has not reached its stationary "
            "state. Take more records, or use the master equation."
        )
    known = {"variance": float(covariance[0]), "stderr": float(error[0])}
    answer = _answer(params, "running", **known, peak=peak, peak_stderr=peak_error)
    return replace(answer, tables=tables, notes=tuple(notes))


STUDY = Study("quasi-cycles", QuasiCycleParams, run)
