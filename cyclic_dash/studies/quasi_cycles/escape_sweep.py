"""The mean escape time against N, for several radii (Mobilia 2010, fig. 9)."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.studies.fields import Number, Numbers
from cyclic_dash.studies.quasi_cycles.escape_timing import (
    RADIUS,
    TO_AN_EDGE,
    EscapeTiming,
    Point,
    simulated_escape,
)
from cyclic_dash.studies.study import Answer, Study, Table
from cyclic_dash.studies.sweep import Simulation, Work, answer_of, as_table, measured, sweep
from cyclic_dash.theory import escape_laws

MEASURES = ("time", "stderr", "lower_bound")


class EscapeSweepParams(EscapeTiming):
    compare: Annotated[
        tuple[float, ...],
        Numbers("More radii", RADIUS, 0, 3, help="Up to three more values of R on the same axes."),
    ] = (0.12, 0.15, 0.17)
    N_min: Annotated[int, Number("Smallest N", 4, 1e6, whole=True)] = 100
    N_max: Annotated[int, Number("Largest N", 4, 1e6, whole=True)] = 800
    points: Annotated[int, Number("Values of N", 2, 32, whole=True)] = 8

    def check(self) -> None:
        self.check_order("N_min", "N_max")
        self.check_work(self.grid(), "N_max")

    def radii(self) -> list[float]:
        return sorted({self.radius, *self.compare})

    def sizes(self) -> list[int]:
        return sorted({round(size) for size in np.linspace(self.N_min, self.N_max, self.points)})

    def grid(self) -> list[Point]:
        return [(size, radius) for size in self.sizes() for radius in self.radii()]

    def work(self, point: Point) -> Work:
        if self.method == "ssa":
            return Simulation(self.simulation(*point), simulated_escape)
        return self.calculation(*point)


def run(params: EscapeSweepParams) -> Iterator[Answer]:
    """The mean escape time at evenly spaced values of N, for one or several radii."""
    curves = _theory(params)
    # One N at a time, because the cost is so uneven that the cheap points should not wait.
    for found in sweep(params.grid(), params.work, at_once=len(params.radii())):
        sizes, radii = map(list, zip(*params.grid(), strict=True))
        bounds = [each.summary.get("lower_bound") for each in found]
        summary = {"N": sizes, "radius": radii, **measured(found, "time"), "lower_bound": bounds}
        yield answer_of(found, summary, {"points": as_table(summary), "theory": curves})


def _theory(params: EscapeSweepParams) -> Table:
    sizes = np.geomspace(params.N_min, params.N_max, 60)
    radii = [radius for radius in params.radii() if radius <= TO_AN_EDGE]
    growth, diffusion = params.eigenvalue().real, params.diffusion(sizes)
    return {
        "radius": np.repeat(radii, len(sizes)),
        "N": np.tile(sizes, len(radii)),
        "time": np.ravel([escape_laws.escape_time(growth, diffusion, each) for each in radii]),
        "asymptote": np.ravel([escape_laws.asymptote(growth, diffusion, each) for each in radii]),
    }


STUDY = Study("escape-sweep", EscapeSweepParams, run)
