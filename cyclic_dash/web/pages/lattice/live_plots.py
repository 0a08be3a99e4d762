"""The live lattice's plots, empty. A trace's `meta` tells the script what to fill it with."""

from collections.abc import Sequence
from typing import Any

from cyclic_dash.web import figures, polytopes
from cyclic_dash.web.figures import INK, SERIES, SIMULATED
from cyclic_dash.web.markup import spotted
from cyclic_dash.web.page import Content
from cyclic_dash.web.palette import species_colours

# How each source of shares is drawn on the simplex.
SOURCES: dict[str, dict[str, Any]] = {
    "lattice": {"colour": SIMULATED, "width": 2.5},
    "mean field": {"colour": INK, "width": 1.5},
    "pair approximation": {"colour": SERIES[2], "width": 1.5},
}
# For axes that are redrawn several times a second. Measuring their labels would slow that down.
STEADY: dict[str, Any] = {"fixedrange": True, "automargin": False}
# Beyond this many species the brush's buttons are the legend.
MOST_IN_THE_LEGEND = 4


def series(species: Sequence[str], sources: Sequence[str]) -> Content:
    """A strip for each source. Its name has the colour that it has on the simplex."""
    traces, names = [], []
    axes: dict[str, Any] = {}
    for row, source in enumerate(sources):
        number, top = str(row + 1) * bool(row), 1 - row / len(sources)
        traces += [
            figures.line([], [], name * (not row), colour=colour, width=2, legendgroup=name)
            | {"yaxis": f"y{number}", "meta": {"source": source, "species": s}}
            for s, (name, colour) in enumerate(species_colours(species).items())
        ]
        domain = [max(top - 1 / len(sources), 0), top - 0.1]
        title = "share" * (row == len(sources) // 2)
        axes[f"yaxis{number}"] = figures.axis(
            title, span=(-0.02, 1.02), domain=domain, tickvals=[0, 1], **STEADY
        )
        place = {"xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "middle"}
        names.append(
            figures.label(1, top - 0.045, spotted(source, SOURCES[source]["colour"]), **place)
        )
    return figures.figure(
        traces,
        xaxis=figures.axis("epoch", anchor=f"y{number}", **STEADY),
        annotations=names,
        margin={"t": 24, "l": 64},
        hovermode=False,
        showlegend=len(species) <= MOST_IN_THE_LEGEND,
        **axes,
    )


def simplex(species: Sequence[str], sources: Sequence[str]) -> Content:
    paths = [
        figures.line([], [], name, showlegend=False, **SOURCES[name], meta={"source": name})
        for name in reversed(sources)
    ]
    heads = [
        figures.points([], [], colour=SOURCES[name]["colour"], meta={"source": name, "head": True})
        for name in reversed(sources)
    ]
    plot = polytopes.framed([*paths, *heads], species)
    plot["layout"] |= {"hovermode": False}
    return plot
