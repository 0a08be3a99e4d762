"""The variance, spectrum and autocovariance of a stationary signal, from independent replicas.

Records are added as they come, so memory does not grow with time. Standard errors are taken over
the replicas, because one replica's records are not independent.
"""

import math

import numpy as np
from numpy.polynomial import Polynomial, polynomial
from scipy import fft, special
from scipy.ndimage import gaussian_filter1d

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.stochastic.estimates import mean_and_error

# A peak with fewer steps of frequency across it has the shape of the window.
FEWEST_BINS = 6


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

    A cubic in Ω² is fitted to 1/S over the upper half of the peak, which follows a damped
    oscillator's closely. There is no peak unless it stands clear of the value at Ω = 0.
    """
    mean, error = mean_and_error(spectra)
    # The stretch to fit comes from a smoothed spectrum, or noise would cut it short.
    smooth = gaussian_filter1d(mean, (mean > mean.max() / 2).sum() / 12 + 0.1, mode="mirror")
    top = int(smooth[:-1].argmax())
    # Errors from few replicas are themselves uncertain, which Student's t allows for.
    clear = special.stdtrit(len(spectra) - 1, special.ndtr(3))
    if smooth[top] - smooth[0] <= clear * math.hypot(error[top], error[0]):
        return None
    low = np.concatenate([[True], smooth < smooth[top] / 2, [True]])
    first, last = top + 1 - low[top::-1].argmax(), top + low[top + 2 :].argmax()
    if last - first < FEWEST_BINS:
        return _narrow_peak(frequencies[top - 1 : top + 2], spectra[:, top - 1 : top + 2])
    near = slice(first, last + 1)
    squares = frequencies[near] ** 2
    u = (squares - frequencies[top] ** 2) / np.ptp(squares)
    # 1/S to first order in each replica's own spectrum, which gives its share in the error.
    inverses = (2 - spectra[:, near] / mean[near]) / mean[near]
    slopes = polynomial.polyder(polynomial.polyfit(u, inverses.T, 3, w=smooth[near]))
    slope = Polynomial(slopes.mean(axis=1))
    places = [x.real for x in slope.roots() if not x.imag and u[0] < x.real < u[-1]]
    for place in (each for each in places if slope.deriv()(each) > 0):
        peak = math.sqrt(frequencies[top] ** 2 + place * np.ptp(squares))
        shift = mean_and_error(polynomial.polyval(place, slopes))[1] / slope.deriv()(place)
        return peak, float(shift * np.ptp(squares) / (2 * peak))
    return None


def _narrow_peak(frequencies: Array, spectra: Array) -> tuple[float, float]:
    """By a parabola through ln S at three frequencies, which may itself be out by 2% of a step."""
    mean, step = spectra.mean(axis=0), frequencies[1] - frequencies[0]
    logs = np.log(mean) + spectra / mean - 1
    slope, bend = (logs[:, 2] - logs[:, 0]) / 2, logs @ [1, -2, 1]
    offset = -slope.mean() / bend.mean()
    shift = mean_and_error((slope + offset * bend) / bend.mean())[1]
    return float(frequencies[1] + offset * step), step * math.hypot(shift, 0.02)
