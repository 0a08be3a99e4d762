"""The stationary fluctuations of one species: recorded from simulation, or drawn from a theory."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Protocol

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.solvers.stochastic.lanes import rounds, whole_batches
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.sampling import Samples
from cyclic_dash.solvers.stochastic.spectra import Fluctuations, peak_of
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.study import Answer

# The spectrum is given up to this many times |λ + iω|.
BANDWIDTH = 2.5
# The time between samples, times |λ + iω|. Aliasing adds about 1% at the top of the band.
SAMPLING = 0.15
# A record of this many correlation times blurs the peak by under 2%.
CORRELATION_TIMES = 30
SHORTEST_RECORD, LONGEST_RECORD = 512, 4096
# Something is drawn from this many samples on, which span a turn and a half.
FIRST_GLIMPSE = 64
UNKNOWN = dict.fromkeys(("variance", "stderr", "peak", "peak_stderr"))
UNSETTLED = (
    "The variance was still changing, so the population has not reached its stationary state. "
    "Take more records."
)

Replicas = Annotated[int, Number("Replicas", 8, 4096, whole=True, slider=(8, 1024), log=True)]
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


class Theory(Protocol):
    def spectrum(self, frequencies: ArrayLike) -> Array: ...

    def autocovariance(self, lags: ArrayLike) -> Array: ...

    def peak(self) -> float | None: ...


@dataclass(frozen=True)
class Tempo:
    """The time scales of the fluctuations."""

    # λ + iω of the mode that is to be seen.
    root: complex
    # How fast correlations decay, and how long a start is remembered.
    decay: float
    warm_up: float

    @property
    def band(self) -> float:
        return BANDWIDTH * abs(self.root)

    @property
    def step(self) -> float:
        return SAMPLING / abs(self.root)

    @property
    def length(self) -> int:
        """Of a record, in samples."""
        wanted = 2 ** math.ceil(math.log2(CORRELATION_TIMES / self.decay / self.step))
        return int(np.clip(wanted, SHORTEST_RECORD, LONGEST_RECORD))

    @property
    def longest_lag(self) -> float:
        """Until the linear theory has all but decayed, and at most eight turns."""
        return 1 / max(-self.root.real / 6, abs(self.root) / (16 * math.pi))

    def duration(self, records: int) -> float:
        return self.warm_up + records * self.length * self.step

    def curves(self, theory: Theory) -> Answer:
        frequencies = np.linspace(0, self.band, 301)
        # Near a Hopf point the peak is narrower than this grid.
        close = self.root.imag + self.root.real * np.sinh(np.linspace(-4, 4, 41))
        frequencies = np.union1d(frequencies, close[(close > 0) & (close < self.band)])
        lags = np.linspace(0, self.longest_lag, 301)
        covariance = theory.autocovariance(lags)
        tables = {
            "spectrum": {"frequency": frequencies, "power": theory.spectrum(frequencies)},
            "autocovariance": {"lag": lags, "covariance": covariance},
        }
        return Answer({**UNKNOWN, "variance": float(covariance[0]), "peak": theory.peak()}, tables)


@dataclass
class Recording:
    """Each record starts where the last ended, on a fresh stream, since waits have no memory."""

    process: Process
    tempo: Tempo
    # Counts, for all replicas or a row for each.
    state: Array
    species: int
    # What one individual reads as, and the mean reading if it is known.
    unit: float
    mean: float | None = None
    clamped: bool = False
    absorbed: bool = False

    def answers(self, replicas: int, records: int, seed: int) -> Iterator[Answer]:
        tempo, elapsed, glimpse = self.tempo, 0.0, FIRST_GLIMPSE
        measured = Fluctuations(replicas, tempo.length, tempo.step)
        answer = Answer(UNKNOWN, status="running")
        for record in range(-1, records):
            times = tempo.step * np.arange(1, tempo.length + 1)
            times = times if record >= 0 else np.array([tempo.warm_up])
            sources = streams(seed, whole_batches(replicas), record)
            samples = Samples(self.process, self.state, sources, times)
            for progress in rounds([samples]):
                if record == 0 and samples.reached() >= glimpse:
                    answer = self._glimpse(samples, replicas)
                    glimpse = 2 * samples.reached()
                done = (elapsed + progress * times[-1]) / tempo.duration(records)
                yield replace(answer, progress=done)
            counts = samples.counts()
            self.state, elapsed = counts[:, -1].copy(), elapsed + times[-1]
            self.clamped |= bool(samples.clamps)
            self.absorbed |= bool(np.isinf(samples.batches["due"]).any())
            if record >= 0:
                measured.add(self._signal(counts[:replicas]))
                answer = self._estimates(measured)
        yield replace(answer, status="done", progress=1)

    def _signal(self, counts: Array) -> Array:
        signal = counts[:, :, self.species] * self.unit
        return signal - (signal.mean() if self.mean is None else self.mean)

    def _glimpse(self, samples: Samples, replicas: int) -> Answer:
        """From part of the first record. Its peak has the window's width, so no number is given."""
        measured = Fluctuations(replicas, samples.reached(), self.tempo.step)
        measured.add(self._signal(samples.counts()[:replicas]))
        return replace(self._estimates(measured), summary=UNKNOWN)

    def _estimates(self, measured: Fluctuations) -> Answer:
        band = measured.frequencies <= self.tempo.band
        frequencies, spectra = measured.frequencies[band], measured.spectra()[:, band]
        shown = measured.lags <= self.tempo.longest_lag
        power, power_error = mean_and_error(spectra)
        covariance, error = mean_and_error(measured.autocovariances()[:, shown])
        lags = measured.lags[shown]
        tables = {
            "spectrum": {"frequency": frequencies, "power": power, "stderr": power_error},
            "autocovariance": {"lag": lags, "covariance": covariance, "stderr": error},
        }
        found = (
            float(covariance[0]),
            float(error[0]),
            *(peak_of(frequencies, spectra) or (None,) * 2),
        )
        summary = dict(zip(UNKNOWN, found, strict=True))
        return Answer(summary, tables, "running", (UNSETTLED,) * measured.drifts())
