"""The mean escape time against N, for several radii (Mobilia 2010, fig. 9)."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.solvers.stochastic.lanes import rounds
from cyclic_dash.studies.fields import Number, Numbers
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.quasi_cycles.escape_timing import (
    RADIUS,
    TO_AN_EDGE,
    Escape,
    Escaping,
    Point,
    simulated_escape,
)
from cyclic_dash.studies.study import Answer, Status, Study, Table
from cyclic_dash.theory import escape_laws

MEASURES = ("time", "stderr", "lower_bound")


class EscapeSweepParams(Escaping):
    compare: Annotated[
        tuple[float, ...],
        Numbers("More radii", RADIUS, 0, 3, help="Up to three more values of R on the same axes."),
    ] = (0.12, 0.15, 0.17)
    N_min: Annotated[int, Number("Smallest N", 4, 1e6, whole=True)] = 100
    N_max: Annotated[int, Number("Largest N", 4, 1e6, whole=True)] = 800
    points: Annotated[int, Number("Values of N", 2, 32, whole=True)] = 8

    def check(self) -> None:
        if self.N_min >= self.N_max:
            raise Refusal("N_min", f"it must be below N_max, which is {self.N_max}.")
        self.check_work(self.grid(), "N_max")

    def radii(self) -> list[float]:
        return sorted({self.radius, *self.compare})

    def sizes(self) -> list[int]:
        return sorted({round(size) for size in np.linspace(self.N_min, self.N_max, self.points)})

    def grid(self) -> list[Point]:
        return [(size, radius) for size in self.sizes() for radius in self.radii()]


def run(params: EscapeSweepParams) -> Iterator[Answer]:
    """The mean escape time at evenly spaced values of N, for one or several radii."""
    curves = _theory(params)
    escapes = dict.fromkeys(params.grid(), Escape(status="running"))
    if params.method == "theory":
        escapes = {point: params.by_theory(*point) for point in escapes}
    elif params.method == "master":
        for done, point in enumerate(escapes):
            yield _answer(curves, escapes, "running", done / len(escapes))
            escapes[point] = params.by_master_equation(*point)
    else:
        yield _answer(curves, escapes, "running", 0)
        # One N at a time, because the cost is so uneven that the cheap points should not wait.
        for done, size in enumerate(sizes := params.sizes()):
            simulations = {(size, each): params.simulation(size, each) for each in params.radii()}
            for progress in rounds(list(simulations.values())):
                escapes |= {point: simulated_escape(each) for point, each in simulations.items()}
                yield _answer(curves, escapes, "running", (done + progress) / len(sizes))
    statuses = {escape.status for escape in escapes.values()}
    status = next(each for each in ("budget", "done", "out of range") if each in statuses)
    yield _answer(curves, escapes, status, 1)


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


def _answer(curves: Table, escapes: dict[Point, Escape], status: Status, progress: float) -> Answer:
    summary = {
        "N": [size for size, _ in escapes],
        "radius": [radius for _, radius in escapes],
        **{name: [getattr(each, name) for each in escapes.values()] for name in MEASURES},
    }
    points = {name: np.array(column, dtype=float) for name, column in summary.items()}
    notes = tuple(dict.fromkeys(each.note for each in escapes.values() if each.note))
    return Answer(summary, {"points": points, "theory": curves}, status, notes, progress)


STUDY = Study("escape-sweep", EscapeSweepParams, run)
