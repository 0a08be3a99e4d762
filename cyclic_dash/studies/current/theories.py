"""The angular velocity without a grid or a simulation: linear noise, and the ring's reductions."""

import numpy as np

from cyclic_dash.solvers.stochastic.linear_noise import NotStable
from cyclic_dash.studies.current.systems import System
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import Estimate, Table
from cyclic_dash.theory import ring
from cyclic_dash.theory.circle import CircleDiffusion, angles

ELLIPSE_DEVIATIONS = 2
# Kramers' formula errs by about the reciprocal of the barrier.
HIGH_BARRIER = 10
# A ring is thin if its radius has a standard deviation below this share of itself.
THIN_RING = 0.25


def check_linear_noise(system: System) -> None:
    try:
        system.linear()
    except NotStable:
        raise Refusal(
            "method",
            "linear noise needs a stable centre, and this one is stable only for μ > β/18. "
            "Raise mu, or use method=master.",
        ) from None


def by_linear_noise(system: System) -> Estimate:
    linear = system.linear()
    circle = ring.outwards(np.linspace(0, 2 * np.pi, 121))
    offsets = ELLIPSE_DEVIATIONS * np.linalg.cholesky(linear.covariance) @ circle
    x_a, x_b = system.centre[:2, None] + offsets
    spills = min(x_a.min(), x_b.min(), 1 - (x_a + x_b).max()) < 0
    note = "The linear theory's ellipse spills over an edge, so that theory is a poor guide here."
    tables = {"ellipse": {"x_A": x_a, "x_B": x_b}}
    return Estimate(linear.omega(), tables=tables, notes=(note,) * bool(spills))


def by_polar_angle(system: System) -> Estimate:
    return _by_quadrature(system, ring.polar)


def by_conserved_angle(system: System) -> Estimate:
    return _by_quadrature(system, ring.conserved)


def _by_quadrature(system: System, chart: ring.Chart) -> Estimate:
    diffusion = ring.reduction(system.constants, chart)
    table = {
        "phi": diffusion.angles,
        "f": diffusion.drift,
        "g": np.sqrt(diffusion.variance),
        "density": diffusion.density,
    }
    return Estimate(diffusion.omega, tables={"reduction": table}, notes=_too_thick(system))


def _too_thick(system: System) -> tuple[str, ...]:
    radius = np.sqrt(system.constants[0])
    if ring.thickness(system.constants, angles(16)).max() < THIN_RING * radius:
        return ()
    return (
        f"At K = {system.size:,} the ring is so thick that the population strays far from it. "
        "A reduction to one angle needs a larger K.",
    )


def by_kramers(system: System) -> Estimate:
    diffusion = ring.reduction(system.constants, ring.polar)
    tables = {"potential": _three_turns(diffusion)}
    well = diffusion.deepest_well()
    if well is None:
        note = "The tilted potential has no well, so Kramers' formula does not apply."
        return Estimate(tables=tables, status="out of range", notes=(note,))
    phi = np.array([well.summit - 2 * np.pi, well.angle, well.summit])
    theta, height = (
        np.interp(phi, tables["potential"]["phi"], tables["potential"][name])
        for name in ("theta", "potential")
    )
    tables["well"] = {"phi": phi, "theta": theta, "potential": height}
    summary = {"barriers": list(well.barriers), "escape_rates": list(well.rates)}
    lowest = min(well.barriers)
    note = f"Kramers' formula is only a rough guide for a barrier as low as {lowest:.2g}."
    return Estimate(well.omega, None, summary, tables, notes=(note,) * (lowest < HIGH_BARRIER))


def _three_turns(diffusion: CircleDiffusion) -> Table:
    """The potential from φ = −3π to 3π, which holds the summits on both sides of any well."""
    turns = np.array([[-1], [0], [1]])
    return {
        "phi": (diffusion.angles + 2 * np.pi * turns).ravel(),
        "theta": (diffusion.theta + diffusion.circumference * turns).ravel(),
        "potential": (diffusion.potential - 2 * np.pi * diffusion.tilt * turns).ravel(),
    }
