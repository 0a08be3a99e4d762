"""The variance, spectrum and autocovariance of a stationary signal, from independent replicas.

Records are added as they come, so memory does not grow with time. Standard errors are taken over
the replicas, because one replica's records are not independent.
"""

import math

import numpy as np
from scipy import fft

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.stochastic.estimates import mean_and_error


class Fluctuations:
    """Running means for each replica, over records of `length` samples that are `step` apart.

    The spectrum is the two-sided density S(Ω) = ∫C(τ)e^(−iΩτ)dτ, by Welch's method with a Hann
    window. The signal's mean must have been subtracted.
    """

    def __init__(self, replicas: int, length: int, step: float) -> None:
        self.frequencies = 2 * np.pi * fft.rfftfreq(length, step)
        self.lags = step * np.arange(length // 4)
        window = np.sin(np.pi * np.arange(length) / length) ** 2
        self._window = window * math.sqrt(step / (window @ window))
        self._power = np.zeros((replicas, len(self.frequencies)))
        self._products = np.zeros((replicas, len(self.lags)))
        # One column for each record.
        self.variances = np.empty((replicas, 0))

    def add(self, record: Array) -> None:
        """`record` has shape (replicas, length)."""
        length, lags = record.shape[1], len(self.lags)
        self._power += abs(fft.rfft(record * self._window)) ** 2
        # The padding keeps the end of the record from wrapping round to its start.
        products = fft.irfft(abs(fft.rfft(record, length + lags)) ** 2, length + lags)
        self._products += products[:, :lags] / (length - np.arange(lags))
        self.variances = np.column_stack([self.variances, (record**2).mean(axis=1)])

    @property
    def records(self) -> int:
        return self.variances.shape[1]

    def spectra(self) -> Array:
        """Shape (replicas, frequencies)."""
        return self._power / self.records

    def autocovariances(self) -> Array:
        """Shape (replicas, lags)."""
        return self._products / self.records

    def drifts(self) -> bool:
        """Whether the later records' variance differs from the earlier ones' beyond doubt."""
        if self.records < 2:
            return False
        early, late = (half.mean(axis=1) for half in np.array_split(self.variances, 2, axis=1))
        change, error = mean_and_error(late - early)
        return bool(abs(change) > 4 * error)


def peak_of(frequencies: Array, spectra: Array) -> tuple[float, float] | None:
    """Where the mean of the replicas' spectra peaks, and the standard error of that.

    A parabola is fitted to 1/S over the top of the peak, which is exact for a Lorentzian. There is
    no peak unless it stands clear of the value at Ω = 0.
    """
    mean, error = mean_and_error(spectra)
    top = int(mean[:-1].argmax())
    if mean[top] - mean[0] <= 4 * math.hypot(error[top], error[0]):
        return None
    high = np.append(mean > (mean[top] + mean[0]) / 2, False)
    reach = max(min(int(high[top:].argmin()), int(high[top::-1].argmin())) - 1, 1)
    near = slice(top - reach, top + reach + 1)
    # 1/S to first order in each replica's own spectrum, which gives its share in the error.
    inverses = (2 - spectra[:, near] / mean[near]) / mean[near]
    bend, slope, _ = np.polyfit(frequencies[near] - frequencies[top], inverses.T, 2, w=mean[near])
    if bend.mean() <= 0:
        return None
    offset = -slope.mean() / (2 * bend.mean())
    spread = mean_and_error((slope + 2 * offset * bend) / (2 * bend.mean()))[1]
    return float(frequencies[top] + offset), float(spread)
