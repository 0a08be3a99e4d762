"""Random numbers that vectorise: SplitMix64 (Steele, Lea and Flood 2014).

A stream is one 64-bit position. Its k-th draw is a hash of position + k·STRIDE, so replicas
share nothing, and a draw can be looked at without being used up.
"""

import math
import struct
from typing import Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import inline

STRIDE = np.uint64(0x9E3779B97F4A7C15)

_MANTISSA = np.uint64(2**52 - 1)
_BITS_OF_ONE = np.float64(1).view(np.uint64)
_BITS_OF_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)
_BITS_OF_TWO_TO_52 = np.float64(2**52).view(np.uint64)
_SINGLE_ROOT_HALF = np.float32(math.sqrt(0.5)).view(np.int32)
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
def two_uniforms(bits: Any) -> tuple[Any, Any]:
    """One variate in [0, 1) and one in (0, 1), each of 52 bits, from the two halves of a draw.

    Their leading 32 bits are independent. Each takes its last 20 from the other's half, so that
    neither is blind to a chance below 2⁻³².
    """
    swapped = (bits << np.uint64(32)) | (bits >> np.uint64(32))
    return uniform(bits), uniform(swapped) + 2.0**-53


@inline
def exponential(half: Any) -> Any:
    """A variate of mean 1 from a draw's lower half, in single precision, which is twice as fast.

    It is −ln u for an odd multiple u of 2⁻³², to a relative error of 10⁻⁶ or an absolute one of
    10⁻⁷. So no wait is longer than 22 means, which a chance of 2×10⁻¹⁰ would be.
    """
    single, word = np.float32, np.int32
    u = single(word(half >> np.uint32(1))) + single(0.5)
    shifted = word(single(u).view(word) - _SINGLE_ROOT_HALF)
    m = word((shifted & word(2**23 - 1)) + _SINGLE_ROOT_HALF).view(single)
    s = (single(1) - m) / (single(1) + m)
    z = s * s
    series = single(2) + z * (single(2 / 3) + z * (single(2 / 5) + z * single(2 / 7)))
    return single(word(31 - (shifted >> word(23)))) * single(_LN_2) + s * series


@inline
def reduce_for_logarithm(x: float) -> tuple[Any, Any]:
    """e and s = (m − 1)/(m + 1), where x = 2^e·m and m is within √2 of 1."""
    shifted = np.float64(x).view(np.uint64) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)
    # Only AVX-512 can convert a vector of 64-bit integers, so e is planted in the bits of 2⁵².
    planted = np.uint64((shifted >> np.uint64(52)) | _BITS_OF_TWO_TO_52).view(np.float64)
    m = np.uint64((shifted & _MANTISSA) + _BITS_OF_ROOT_HALF).view(np.float64)
    return planted - (2.0**52 + 1023), (m - 1.0) / (m + 1.0)


@inline
def finish_logarithm(exponent: float, s: float) -> Any:
    """e·ln 2 + 2 artanh s."""
    z = s * s
    zz = z * z
    # Even and odd powers of z are summed apart, to halve the chain of dependent operations.
    even = 2.0 + zz * (2 / 5 + zz * (2 / 9 + zz * (2 / 13 + zz * (2 / 17))))
    odd = 2 / 3 + zz * (2 / 7 + zz * (2 / 11 + zz * (2 / 15 + zz * (2 / 19))))
    return exponent * _LN_2 + s * (even + z * odd)


@inline
def logarithm(x: float) -> Any:
    """ln x for a normal positive x, to a few units in the last place. libm's does not vectorise."""
    exponent, s = reduce_for_logarithm(x)
    return finish_logarithm(exponent, s)
