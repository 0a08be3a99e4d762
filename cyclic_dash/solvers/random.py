"""Random numbers that vectorise: SplitMix64 (Steele, Lea and Flood 2014).

A stream is one 64-bit position. Its k-th draw is a hash of position + k·STRIDE, so replicas
share nothing, and a draw can be looked at without being used up.
"""

import math
import struct
from typing import Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.compile import inline

STRIDE = np.uint64(0x9E3779B97F4A7C15)

_MANTISSA = np.uint64(2**52 - 1)
_BITS_OF_ONE = np.float64(1).view(np.uint64)
_BITS_OF_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)
_LN_2 = math.log(2)


def streams(seed: int, count: int, *labels: float) -> Array:
    """The starts of `count` streams. Other labels give unrelated streams from the same seed.

    The first streams are the same however many are asked for.
    """
    words = [struct.unpack("<Q", struct.pack("<d", label))[0] for label in labels]
    return np.random.SeedSequence(seed, spawn_key=words).generate_state(count, np.uint64)


@inline
def draw(position: Any) -> Any:
    """The 64 random bits at a position of a stream."""
    z = (position ^ (position >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def uniform(bits: Any) -> Any:
    """A multiple of 2⁻⁵² in [0, 1)."""
    return np.uint64((bits >> np.uint64(12)) | _BITS_OF_ONE).view(np.float64) - 1.0


@inline
def logarithm(x: float) -> Any:
    """ln x for a normal positive x, to a few units in the last place. libm's does not vectorise.

    With x = 2^e·m and m within √2 of 1, ln m = 2 artanh s, where s = (m − 1)/(m + 1).
    """
    shifted = np.float64(x).view(np.uint64) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)
    exponent = np.int32(shifted >> np.uint64(52)) - np.int32(1023)
    m = np.uint64((shifted & _MANTISSA) + _BITS_OF_ROOT_HALF).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    z = s * s
    zz = z * z
    # Even and odd powers of z are summed apart, to halve the chain of dependent operations.
    even = 2.0 + zz * (2 / 5 + zz * (2 / 9 + zz * (2 / 13 + zz * (2 / 17))))
    odd = 2 / 3 + zz * (2 / 7 + zz * (2 / 11 + zz * (2 / 15 + zz * (2 / 19))))
    return exponent * _LN_2 + s * (even + z * odd)


@inline
def exponential(u: float) -> Any:
    """A uniform variate made exponential. It is never zero, so over a zero rate it gives +∞."""
    return -logarithm(u + 2.0**-53)
