"""Fixation against the lattice's size (Merckens et al. 2009, figs. 1–4), or against mobility."""

from collections.abc import Iterator
from typing import Annotated

from cyclic_dash.studies.common import from_rows, known
from cyclic_dash.studies.fields import Numbers
from cyclic_dash.studies.lattice import fixation
from cyclic_dash.studies.lattice.fixation import FixationParams, TrialRules
from cyclic_dash.studies.lattice.lattice_setup import MOBILITY, SIZE
from cyclic_dash.studies.limits import SAMPLES
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.studies.sweep import answer_of, sweep

MOST_POINTS = 48

Sizes = Annotated[tuple[int, ...], Numbers("Sizes", SIZE, 1, 24)]
Mobilities = Annotated[tuple[float, ...], Numbers("Mobilities", MOBILITY, 1, 24)]


class FixationSweepParams(TrialRules):
    sizes: Sizes = (5, 7, 10, 13, 16, 20, 25, 30, 35, 40, 50, 60, 75)
    mobilities: Mobilities = (5e-5,)

    def check(self) -> None:
        super().check()
        points = self.points()
        if len(points) > MOST_POINTS:
            reason = f"with these sizes that is {len(points)} points, and {MOST_POINTS} fit."
            raise Refusal("mobilities", reason)
        SAMPLES.enforce(len(points) * self.trials, "trials", "Lower trials, or give fewer points.")
        fixation.check_work(points, "sizes")

    def points(self) -> list[FixationParams]:
        """Each gives what the fixation study gives for the same values."""
        shared = {name: getattr(self, name) for name in TrialRules.fields()}
        mobilities = sorted(set(self.mobilities)) if self.rule == "mobile" else [0]
        return [
            FixationParams(**shared, size=size, mobility=mobility)
            for size in sorted(set(self.sizes))
            for mobility in mobilities
        ]


def run(params: FixationSweepParams) -> Iterator[Answer]:
    """The fixation study at each of several sizes and, for the mobile rule, mobilities."""
    points, species = params.points(), params.columns()
    for found in sweep(points, FixationParams.simulation):
        rows = [each.summary for each in found]
        summary = {
            "species": list(params.web().names),
            "size": [row["size"] for row in rows],
            "wins": [[known(row[name]) for name in species] for row in rows],
            **{
                name: [known(row[name]) for row in rows]
                for name in ("mobility", "undecided", "lost", "time")
            },
        }
        notes = fixation.unfinished_notes(params, found)
        yield answer_of(found, summary, {"outcomes": from_rows(rows)}, notes)


STUDY = Study("fixation-sweep", FixationSweepParams, run)
