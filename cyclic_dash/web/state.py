"""A view's accepted values, and the jobs that they call for."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from cyclic_dash.jobs.job import Job
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.web.page import Edits, Feed, View


@dataclass(frozen=True)
class State:
    view: View[Any]
    values: Params
    # For each feed that is in use, by its name.
    jobs: dict[str, Job]
    # Why optional feeds are missing. If all are, the page shows this in place of a finding.
    notes: list[str]

    def feeds(self) -> list[Feed[Any]]:
        """Those that the page draws."""
        return [feed for feed in self.view.feeds if feed.name in self.jobs and not feed.export_only]


def read_state(view: View[Any], given: Edits) -> State:
    """Raises Refusal if the view, or a study that it can't do without, refuses the values."""
    return _state(view, view.params.read_each(given))


# Checking the limits can cost as much as a quick study, and every edit and poll comes back here.
@lru_cache(maxsize=1024)
def _state(view: View[Any], values: Params) -> State:
    jobs, missing = {}, {}
    for feed in view.feeds:
        if not feed.when(values):
            continue
        declared = feed.study.params
        shared = {name: value for name, value in values if name in declared.fields()}
        try:
            params = declared.read({**shared, **feed.given(values)})
        except Refusal as refusal:
            if not feed.is_optional(values):
                raise
            missing[feed.name] = refusal.reason
        else:
            # A new seed must not compute afresh what no seed affects.
            fields = declared.model_fields.items()
            defaults = {name: each.default for name, each in fields if name in params.unused()}
            jobs[feed.name] = Job.of(feed.study.name, params.model_copy(update=defaults))
    left_out = [f"Left out, {name}: {reason}" for name, reason in missing.items()]
    alone = [reason[0].upper() + reason[1:] for reason in dict.fromkeys(missing.values())]
    return State(view, values, jobs, left_out if jobs else alone)


def apply_edits(
    view: View[Any], good: Mapping[str, str], edits: Edits
) -> tuple[State, dict[str, Refusal]]:
    """The state with every edit that can be accepted, and the refusal of each of the others."""
    kept = dict(edits)
    refused: dict[str, Refusal] = {}
    while isinstance(outcome := _attempt(view, {**good, **kept}), Refusal):
        if not kept:
            if not good:
                raise outcome
            # The operator has lowered a limit under an open page.
            state, also = apply_edits(view, {}, good)
            return state, refused | also
        culprit = _culprit(view, good, kept, outcome)
        refused[culprit] = outcome
        del kept[culprit]
    return outcome, refused


def _attempt(view: View[Any], given: Edits) -> State | Refusal:
    try:
        return read_state(view, given)
    except Refusal as refusal:
        return refusal


def _culprit(view: View[Any], good: Edits, edits: Edits, refusal: Refusal) -> str:
    """The edit that the refusal names, or else the latest one without which it goes away."""
    for name in edits:
        if name[:40] == refusal.parameter:
            return name
    for name in reversed(list(edits)):
        others = {other: value for other, value in edits.items() if other != name}
        outcome = _attempt(view, {**good, **others})
        if not isinstance(outcome, Refusal) or outcome.parameter != refusal.parameter:
            return name
    return list(edits)[-1]
