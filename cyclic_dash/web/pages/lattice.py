"""The lattice page: cyclic dominance in space (Merckens et al. 2009; Reichenbach et al. 2007)."""

from flask import Blueprint

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import lattice_fixation, lattice_live, lattice_mobility, lattice_pairs
from cyclic_dash.web.pages.lattice_film import film_piece
from cyclic_dash.web.pages.lattice_frames import next_frames

ROUTES = Blueprint("lattice", __name__)
ROUTES.post("/_lattice/frames")(next_frames)
ROUTES.post("/_lattice/film.<any(gif, webp):suffix>")(film_piece)

VIEWS = (lattice_live.VIEW, lattice_fixation.VIEW, lattice_mobility.VIEW, lattice_pairs.VIEW)
PAGE = Page("lattice", "Lattice", VIEWS, routes=ROUTES)
