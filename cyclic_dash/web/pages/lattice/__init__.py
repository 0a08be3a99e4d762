"""The lattice page: cyclic dominance in space (Merckens et al. 2009; Reichenbach et al. 2007)."""

from flask import Blueprint

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages.lattice import fixation, live, mobility, pairs, stills
from cyclic_dash.web.pages.lattice.film import film_piece
from cyclic_dash.web.pages.lattice.finding import shown_result
from cyclic_dash.web.pages.lattice.frames import next_frames

ROUTES = Blueprint("lattice", __name__)
ROUTES.post("/_lattice/frames")(next_frames)
ROUTES.post("/_lattice/film.<any(gif, webp):suffix>")(film_piece)
ROUTES.post("/_lattice/result.<any(json, csv):suffix>")(shown_result)

VIEWS = (live.VIEW, fixation.VIEW, mobility.VIEW, pairs.VIEW)
PAGE = Page(
    "lattice",
    "Lattice",
    VIEWS,
    routes=ROUTES,
    plots={"lattice": stills.of_a_run},
    own=("invasions", "neighbours", "shortcuts"),
)
