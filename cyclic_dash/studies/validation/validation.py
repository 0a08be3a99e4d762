"""Each paper's printed results beside the ones computed here, now."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

from cyclic_dash.studies.common import from_rows
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.registry import find_study
from cyclic_dash.studies.results import reproduction
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.studies.validation import claims
from cyclic_dash.studies.validation.claim import PAPERS, Claim

AGREES, DIFFERS, UNCHECKED, PENDING = "agrees", "differs", "unchecked", "pending"
# After these, a study's numbers are no ground for a verdict.
CUT_SHORT = ("budget", "no convergence", "out of range")

Row = dict[str, str]


class ValidationParams(Params):
    paper: Annotated[
        str, Choice("Paper", {"all": "All", **{name: PAPERS[name].authors for name in PAPERS}})
    ] = "all"


def run(params: ValidationParams) -> Iterator[Answer]:
    """The papers' printed results beside the computed ones, with a verdict on each."""
    chosen = claims_of(params.paper)
    rows = [_pending(claim) for claim in chosen]
    yield _answer(rows)
    # Claims that read the same run share it.
    runs: dict[tuple[str, str], list[int]] = {}
    for k, claim in enumerate(chosen):
        runs.setdefault((claim.study, claim.query), []).append(k)
    for (name, _), sharing in runs.items():
        study, waiting = find_study(name), _answer(rows)
        try:
            values = study.params.read(chosen[sharing[0]].given)
            for answer in study.run(values):
                if answer.final:
                    break
                yield waiting
        except Refusal as refusal:
            # The operator has lowered a limit.
            for k in sharing:
                rows[k] |= {"verdict": UNCHECKED, "reason": str(refusal)}
        else:
            command = reproduction(name, dict(values))["command"]
            for k in sharing:
                rows[k] |= {**_judged(chosen[k], answer), "command": command}
        yield _answer(rows)


@cache
def claims_of(paper: str) -> list[Claim]:
    """Those of one paper, or of "all", in the order of the table's rows."""
    modules = (import_module(f"{claims.__name__}.{m.name}") for m in iter_modules(claims.__path__))
    chosen = (claim for each in modules for claim in each.CLAIMS if paper in (claim.paper, "all"))
    return sorted(chosen, key=_place)


def _place(claim: Claim) -> tuple[int, bool, list[str | int]]:
    """In each paper, figures first, and 10 after 9."""
    parts = re.split(r"(\d+)", claim.where.replace("Figs", "Fig"))
    numbered = [int(each) if each.isdigit() else each for each in parts]
    return list(PAPERS).index(claim.paper), not claim.where.startswith("Fig"), numbered


def _pending(claim: Claim) -> Row:
    return {
        "paper": claim.paper,
        "where": claim.where,
        "subject": claim.subject,
        "printed": claim.printed,
        "computed": "",
        "verdict": PENDING,
        "reason": "",
        "command": "",
        "link": claim.link,
    }


def _judged(claim: Claim, answer: Answer) -> Row:
    if answer.status in CUT_SHORT:
        ended = f"The run ended with the status “{answer.status}”."
        return {"verdict": UNCHECKED, "reason": " ".join((ended, *answer.notes))}
    computed, agrees = claim.read(answer)
    if agrees:
        return {"computed": computed, "verdict": AGREES}
    return {"computed": computed, "verdict": DIFFERS, "reason": claim.difference}


def _answer(rows: list[Row]) -> Answer:
    counts = Counter(row["verdict"] for row in rows)
    unchecked = f"{counts[UNCHECKED]} of the {len(rows)} claims could not be checked."
    return Answer(
        {"agree": counts[AGREES], "differ": counts[DIFFERS]},
        {"claims": from_rows(rows)},
        status="running" if counts[PENDING] else "budget" if counts[UNCHECKED] else "done",
        notes=(unchecked,) if counts[UNCHECKED] else (),
        progress=1 - counts[PENDING] / len(rows),
    )


STUDY = Study("validation", ValidationParams, run)
