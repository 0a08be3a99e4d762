"""The validation study's table, a paper at a time."""

from cyclic_dash.studies import wording
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.registry import find_study
from cyclic_dash.studies.study import Answer
from cyclic_dash.studies.validation import validation
from cyclic_dash.studies.validation.claim import PAPERS, Claim, Paper
from cyclic_dash.web import figures
from cyclic_dash.web.page import Feed, Page, Panel, Scene, View

HEAD = ("Open live", "What", "Printed", "Computed here", "Verdict")
VERDICTS = {
    validation.AGREES: "✓ Agrees",
    validation.DIFFERS: "≠ Differs. {reason}",
    validation.UNCHECKED: "Not checked. {reason}",
    validation.PENDING: "",
}
TALLIED = {
    validation.AGREES: "in agreement",
    validation.DIFFERS: "different",
    validation.UNCHECKED: "not checked",
    validation.PENDING: "still to come",
}


def draw(answer: Answer, values: Params) -> Scene:
    table = answer.tables["claims"]
    claims = [
        {column: str(cells[k]) for column, cells in table.items()}
        for k in range(len(table["verdict"]))
    ]
    rows = [
        (
            figures.link(claim["where"], claim["link"]),
            claim["subject"],
            claim["printed"],
            "computing…" if claim["verdict"] == validation.PENDING else claim["computed"],
            figures.flagged(
                VERDICTS[claim["verdict"]].format(reason=claim["reason"]),
                claim["verdict"] == validation.DIFFERS,
            ),
        )
        for claim in claims
    ]
    verdicts = [claim["verdict"] for claim in claims]
    counts = {word: verdicts.count(kind) for kind, word in TALLIED.items()}
    tally = wording.listed([f"{count} {word}" for word, count in counts.items() if count])
    opening = f"This server works out {len(claims)} of the paper's printed results afresh"
    return Scene({"claims": figures.table(HEAD, rows)}, f"{opening}: {tally}.")


def _evidence(number: int, claim: Claim) -> Feed[Params]:
    """The whole result that a row is read from."""
    return Feed(
        f"row {number}, {claim.where}",
        find_study(claim.study),
        lambda answer, values: Scene(),
        given=lambda values: claim.given,
        optional=True,
        export_only=True,
    )


def _view(paper: Paper) -> View[Params]:
    return View(
        name=paper,
        title=PAPERS[paper].authors,
        params=Params,
        controls=(),
        feeds=(
            Feed("claims", validation.STUDY, draw, given=lambda values: {"paper": paper}),
            *(_evidence(*each) for each in enumerate(validation.claims_of(paper), 1)),
        ),
        panels=(Panel("claims", PAPERS[paper].title),),
        grid=("claims",),
        prose="validation/validation",
    )


PAGE = Page("validation", "Validation", [_view(paper) for paper in PAPERS], selector="paper")
