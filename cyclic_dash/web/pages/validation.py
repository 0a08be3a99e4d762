"""Each paper's printed results beside the ones computed here, now."""

import re
from functools import partial
from importlib import import_module
from pkgutil import iter_modules
from urllib.parse import parse_qsl

from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.page import Feed, Page, Panel, Scene, View
from cyclic_dash.web.pages import claims
from cyclic_dash.web.pages.claims import Claim, Paper

PAPERS: dict[Paper, tuple[str, str]] = {
    "yang": ("Yang et al. (2017)", "Demographic noise slows down cycles of dominance"),
    "mobilia": (
        "Mobilia (2010)",
        "Oscillatory dynamics in rock–paper–scissors games with mutations",
    ),
    "merckens": ("Merckens et al. (2009)", "The dynamics of a spatial cyclic competition system"),
    "jaramillo": (
        "Jaramillo et al. (2023)",
        "Dynamics of a linearly-perturbed May–Leonard competition model",
    ),
    "russell": (
        "Russell and Blythe (2013)",
        "Macroscopically-observable probability currents in finite populations",
    ),
}
HEAD = ("Open live", "What", "Printed", "Computed here", "Verdict")


def _place_in_paper(claim: Claim) -> tuple[bool, list[str | int]]:
    """Figures first, and 10 after 9."""
    parts = re.split(r"(\d+)", claim.where)
    return not claim.where.startswith("Fig"), [
        int(each) if each.isdigit() else each.replace("Figs", "Fig") for each in parts
    ]


CLAIMS: list[Claim] = sorted(
    (
        claim
        for module in iter_modules(claims.__path__)
        for claim in import_module(f"{claims.__name__}.{module.name}").CLAIMS
    ),
    key=_place_in_paper,
)


def draw_claim(claim: Claim, answer: Answer, values: Params) -> Scene:
    computed, verdict = "computing…", ""
    if answer.final:
        computed, agrees = claim.read(answer)
        verdict = "✓ Agrees" if agrees else f"≠ Differs. {claim.difference}"
    row = (figures.link(claim.where, claim.link), claim.subject, claim.printed, computed, verdict)
    return Scene({"claims": figures.table(HEAD, [row])})


def _feed(number: int, claim: Claim) -> Feed[Params]:
    given = dict(parse_qsl(claim.query))
    name = f"row {number}, {claim.where}"
    return Feed(name, claim.study, partial(draw_claim, claim), given=lambda values: given)


def _view(paper: Paper) -> View[Params]:
    authors, title = PAPERS[paper]
    own = [claim for claim in CLAIMS if claim.paper == paper]
    return View(
        name=paper,
        title=authors,
        params=Params,
        controls=(),
        feeds=[_feed(number, claim) for number, claim in enumerate(own, 1)],
        panels=(Panel("claims", title),),
        grid=("claims",),
        prose="validation/validation",
    )


PAGE = Page("validation", "Validation", [_view(paper) for paper in PAPERS], selector="paper")
