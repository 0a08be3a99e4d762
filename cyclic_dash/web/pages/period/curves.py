"""The points and curves of period against μ that more than one view draws."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.model.timing import METHODS
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures
from cyclic_dash.web.figures import SERIES, SYMBOLS, Trace

# Where a population's mutation rates lie on the horizontal axis.
Across = Callable[[int, Array], Array]


def _plain(size: int, mu: Array) -> Array:
    return mu


def measurements(
    answer: Answer,
    method: str,
    sizes: Sequence[int],
    across: Across = _plain,
    *,
    first: bool = False,
) -> Iterator[Trace]:
    """A sweep's points, in one colour for each N. Those of a `first` look are hollow."""
    table = answer.tables["points"]
    for size, colour, symbol in zip(sizes, SERIES, SYMBOLS, strict=False):
        mu, mean, error = (table[name][table["N"] == size] for name in ("mu", "period", "stderr"))
        yield figures.points(
            across(size, mu),
            mean,
            f"{METHODS[method]}, N = {wording.population(size)}",
            errors=error,
            colour=colour,
            symbol=symbol + "-open" * first,
            meta={"standsIn" if first else "replaces": size},
            size=9,
            zorder=1,
            customdata=[[size, rate] for rate in mu.tolist()],
            **figures.hover(
                [
                    f"μ = {wording.number(rate)}\nperiod {wording.measured(*timing)}"
                    for rate, *timing in zip(mu, mean, error, strict=True)
                ]
            ),
        )


def theory_line(
    table: Table, column: str, size: int, name: str, across: Across, colour: str, dash: str
) -> list[Trace]:
    """One theory's curve for one N, if it applies anywhere."""
    rows = (table["N"] == size) & np.isfinite(table[column])
    x, y = across(size, table["mu"][rows]), table[column][rows]
    return [figures.line(x, y, name, colour=colour, dash=dash)] * bool(rows.any())


def region_two_lines(
    table: Table, size: int, across: Across = _plain, *, both: bool = True
) -> list[Trace]:
    """The phase reduction and, if `both`, the paper's own approximation."""
    lines = theory_line(
        table, "phase reduction", size, "phase reduction", across, SERIES[3], "solid"
    )
    if both:
        name = "eq. 51 (approximate)"
        lines += theory_line(table, "eq. 51", size, name, across, SERIES[2], "dashdot")
    return lines
