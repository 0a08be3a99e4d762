"""What the server answers to requests that no page would make."""

import json

import pytest

from cyclic_dash import __version__
from tests.support.visitor import Visitor


@pytest.fixture
def visitor(server):
    with Visitor(server.url) as connected:
        yield connected


def test_health_and_headers(visitor):
    response, body = visitor.fetch("healthz")
    assert json.loads(body) == {"status": "ok", "version": __version__}
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe-eval" not in policy
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert visitor.fetch("period")[0].headers["Content-Encoding"] == "gzip"
    assert "max-age" in visitor.fetch("assets/icon.svg")[0].headers["Cache-Control"]


def test_limits_hold_for_links_asks_and_exports(visitor):
    query = "N=1e9&method=master"
    assert "states in a master equation" in " ".join(visitor.open(f"period?{query}")["complaints"])
    visitor.ask(query=query, feeds=["chosen run"])
    assert "the limit is" in visitor.poll()["problem"]
    response, body = visitor.fetch(
        "_export/result.json?page=period&feed=sweep&query=N%3D1e12%26method%3Dmaster"
    )
    assert (response.status, response.headers.get_content_type()) == (400, "text/plain")
    assert body.startswith(b"N: ")


@pytest.mark.parametrize(
    "edits",
    [
        {"slid": {"mu": 10**6}},
        {"typed": {"mu": ["1"]}},
        {"click": {"x": 1}},
        {"query": "a" * 300_000},
    ],
    ids=lambda edits: next(iter(edits)),
)
def test_a_malformed_request_gets_a_reason(visitor, edits):
    assert "The request can't be read" in visitor.edit(**edits)["problem"]


def test_a_result_that_was_never_run_cannot_be_exported(visitor):
    response, body = visitor.fetch("_export/result.csv?page=period&feed=sweep&query=seed%3D987")
    assert response.status == 409
    assert b"Run them again first" in body
