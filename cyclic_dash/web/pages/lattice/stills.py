"""One run of the lattice study as still figures."""

import numpy as np

from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.lattice.lattice_setup import Setup
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.page import Content
from cyclic_dash.web.palette import species_colours

# A larger lattice is thinned before it goes to a page.
SITES_DRAWN = 256


def picture(answer: Answer, setup: Setup, caption: str, most: int = SITES_DRAWN) -> Content:
    width = most if setup.neighbours == 6 else min(setup.size, most)
    states = answer.tables["lattice"]["state"][setup.contacts().picture(setup.size, width)]
    colours = (*species_colours(setup.web().names).values(), "var(--empty)")
    sites = {
        "type": "heatmap",
        "z": states.astype(np.float32),
        "zmin": 0,
        "zmax": len(colours) - 1,
        "colorscale": [(k / (len(colours) - 1), colour) for k, colour in enumerate(colours)],
        "showscale": False,
        "hoverinfo": "skip",
    }
    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    return figures.figure(
        [sites],
        caption=caption,
        xaxis=hidden,
        yaxis={**hidden, "scaleanchor": "x", "autorange": "reversed"},
        margin=dict.fromkeys("lrtb", 4),
    )


def of_a_run(answer: Answer, setup: Setup) -> dict[str, Content]:
    stills = {}
    if "lattice" in answer.tables:
        caption = f"The lattice at epoch {answer.summary['epoch']:,.0f}"
        stills["lattice"] = picture(answer, setup, caption, 1024)
    for name in ("shares", "mean field", "pair approximation"):
        if table := answer.tables.get(name):
            shares = shares_of(table, species=setup.columns())
            stills[name] = figures.figure(
                figures.species_lines(table["epoch"], shares, species=setup.web().names),
                caption=f"The {name} over time",
                xaxis=figures.axis("epoch"),
                yaxis=figures.axis("share", span=(0, 1.01)),
            )
    return stills
