"""What can be seen in one lattice: its waves, and its alliances."""

import numpy as np
from scipy import fft, special
from scipy.sparse.csgraph import connected_components

from cyclic_dash.models.lattice import Contacts
from cyclic_dash.models.model import Array
from cyclic_dash.models.webs import Web

# Between a crest and the next trough, the correlation of perfect waves falls to −0.4. That of
# patches stays near zero, and so does that of many small spirals.
TROUGH = -0.04
SHORTEST_WAVE = 8
# The rate of swaps from which a front is several sites wide.
SMOOTHING = 0.5
# A species that is rarer than this makes no wave.
RAREST_IN_A_WAVE = 0.02
# Two species hold territory together if the correlation of their densities in blocks is this many
# standard errors above zero.
TOGETHER = 3.2
BLOCKS_ALONG_A_SIDE = (32, 16, 8)


def survivors(grid: Array, web: Web, share: float = 0) -> Array:
    counts = [np.count_nonzero(grid == k) for k in range(len(web.names))]
    return np.flatnonzero(np.array(counts) > share * grid.size)


def wavelength(grid: Array, web: Web, contacts: Contacts, swaps: float = 0) -> float | None:
    """The distance, in sites, over which the species repeat, or None if there are no waves.

    The wavenumber is the mean over the Fourier modes of the species' fields, weighted by their
    power squared, so that the peak counts and the sites' noise does not. Waves need a cycle among
    the common species, and room to repeat. They also need a trough in the correlation, unless
    `swaps` are frequent enough to smooth the fronts, which always wind up then.
    """
    present = survivors(grid, web, RAREST_IN_A_WAVE)
    if len(present) < 3 or not web.among(present).on_cycles().any():
        return None
    power = np.sum([abs(fft.rfft2((grid == k).astype(np.float32))) ** 2 for k in present], axis=0)
    power[0, 0] = 0
    power /= power.max()
    across, down, step = fft.rfftfreq(len(grid)), fft.fftfreq(len(grid))[:, None], contacts.row_step
    wavenumbers = np.hypot(across, (down - step.real * across) / step.imag)
    # Half of the plane stands for the whole.
    modes = np.where(across % 0.5, 2, 1)
    weights = modes * power**2
    # Sharp fronts have harmonics, from twice the wavenumber up. A second pass leaves them out.
    fundamental = wavenumbers < 1.5 * np.average(wavenumbers, weights=weights)
    length = float(1 / np.average(wavenumbers, weights=weights * fundamental))
    if not SHORTEST_WAVE <= length <= len(grid) / 2:
        return None
    # The correlation, averaged over directions, at the first minimum of a wave's own.
    bessel = special.j0(special.jn_zeros(1, 1)[0] * length * wavenumbers)
    regular = np.average(bessel, weights=modes * power) < TROUGH
    return length if regular or swaps >= SMOOTHING else None


def alliances(grid: Array, web: Web) -> list[list[int]]:
    """The groups of species that hold territory together, and could go on doing so.

    Allies are dense in the same blocks of the lattice, and the others are sparse there. Every win
    within an alliance lies on a cycle, so that its members are neutral or keep each other in check.
    """
    present = survivors(grid, web)
    sizes = [each for each in BLOCKS_ALONG_A_SIDE if len(grid) >= 4 * each and len(present) > 2]
    found = (_allied_in_blocks(grid, web, present, each) for each in sizes)
    return max(found, key=lambda groups: sum(map(len, groups)), default=[])


def _allied_in_blocks(grid: Array, web: Web, present: Array, blocks: int) -> list[list[int]]:
    side = len(grid) // blocks
    tiles = grid[: blocks * side, : blocks * side].reshape(blocks, side, blocks * side)
    columns = [(tiles == k).sum(axis=1, dtype=np.uint8) for k in present]
    counts = np.reshape(columns, (len(present), -1, side)).sum(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.nan_to_num(np.corrcoef(counts))
    _, labels = connected_components(correlation > TOGETHER / blocks)
    return [
        present[inside].tolist()
        for inside in labels == np.unique(labels)[:, None]
        if 1 < inside.sum() < len(present)
        and correlation[inside][:, inside].min() > 0
        and correlation[inside][:, ~inside].max() < 0
        and _is_lasting(web.among(present[inside]))
    ]


def _is_lasting(web: Web) -> bool:
    return bool((web.on_cycles() == (web.payoff() > 0)).all())
