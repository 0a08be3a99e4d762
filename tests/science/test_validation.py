"""The papers' printed results, as the validation study checks them."""

import json
import shlex

import pytest

import cyclic_dash
from cyclic_dash.cli import main
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.studies.validation import validation
from cyclic_dash.studies.validation.claim import PAPERS, Claim
from cyclic_dash.studies.validation.validation import STUDY, claims_of


@pytest.mark.parametrize("paper", PAPERS)
def test_a_claim_differs_only_where_it_says_why(paper):
    result, claims = cyclic_dash.run("validation", paper=paper), claims_of(paper)
    table = result.tables["claims"]
    surprises = [
        (claim.where, claim.subject, computed, verdict, reason)
        for claim, computed, verdict, reason in zip(
            claims, table["computed"], table["verdict"], table["reason"], strict=True
        )
        if (verdict, reason) != ("differs" if claim.difference else "agrees", claim.difference)
    ]
    assert surprises == []
    differ = sum(bool(claim.difference) for claim in claims)
    assert result.summary == {"agree": len(claims) - differ, "differ": differ}
    assert result.status == "done"


def test_the_default_lists_every_papers_claims_before_it_computes_any():
    first = next(STUDY.run(STUDY.params()))
    table = first.tables["claims"]
    assert list(table["paper"]) == [paper for paper in PAPERS for _ in claims_of(paper)]
    assert set(table["verdict"]) == {"pending"}
    assert not first.final


def period_is(printed, query):
    def read(answer):
        return f"{answer.summary['period']:.4f}", abs(answer.summary["period"] - printed) < 1e-3

    return Claim("yang", "Fig. 1", "The period", str(printed), "period", query, read, "./period")


@pytest.fixture
def three_claims(monkeypatch):
    exact = "mu=1/216&N=256&method=master"
    claims = [period_is(15.1866, exact), period_is(1, "method=ode"), period_is(16, exact)]
    monkeypatch.setattr(validation, "claims_of", lambda paper: claims)


def test_rows_fill_as_their_runs_end_and_each_can_be_repeated(three_claims, capsys):
    answers = list(STUDY.run(STUDY.params()))
    assert list(dict.fromkeys(tuple(each.tables["claims"]["verdict"]) for each in answers)) == [
        ("pending", "pending", "pending"),
        ("agrees", "pending", "differs"),
        ("agrees", "differs", "differs"),
    ]
    assert [each for each in answers if each.final] == answers[-1:]
    table = answers[-1].tables["claims"]
    assert main(shlex.split(table["command"][1])[1:]) == 0
    assert f"{json.loads(capsys.readouterr().out)['summary']['period']:.4f}" == table["computed"][1]


def test_a_claim_past_a_lowered_limit_gets_no_verdict(three_claims, monkeypatch):
    monkeypatch.setenv("CYCLIC_DASH_MAX_STATES", "1000")
    result = cyclic_dash.run("validation")
    assert list(result.tables["claims"]["verdict"]) == ["unchecked", "differs", "unchecked"]
    assert "the limit is 1,000" in result.tables["claims"]["reason"][0]
    assert (result.status, result.summary) == ("budget", {"agree": 0, "differ": 1})


def test_a_run_that_is_cut_short_gets_no_verdict(three_claims, monkeypatch):
    cut = Answer({"period": 15.1866}, status="no convergence")
    study = Study("period", validation.find_study("period").params, lambda params: iter([cut]))
    monkeypatch.setattr(validation, "find_study", lambda name: study)
    assert cyclic_dash.run("validation").summary == {"agree": 0, "differ": 0}
