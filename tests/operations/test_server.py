"""What the server answers to requests that no page would make."""

import json
import mimetypes
import re
import socket
import sys
from http.client import HTTPConnection

import pytest
from flask import Flask

from cyclic_dash import __version__
from cyclic_dash.web import responses
from cyclic_dash.web import server as serving
from tests.support.server import Server, wait_until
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


def test_only_dashs_own_route_fills_the_cache_of_bundles(visitor):
    script = re.search(r'src="/([^"]*/dash/deps/prop-types[^"]*)"', visitor.fetch("")[1].decode())[
        1
    ]
    assert visitor.fetch(f"tools/{script}")[1].startswith(b"<!DOCTYPE")
    assert not visitor.fetch(script)[1].startswith(b"<!DOCTYPE")
    assert visitor.fetch(f"tools/{script}")[1].startswith(b"<!DOCTYPE")


def test_scripts_have_their_own_type_whatever_the_system_says():
    mimetypes.add_type("text/plain", ".mjs")
    responses.configure(Flask(__name__), [])
    assert mimetypes.guess_type("main.mjs")[0] == "text/javascript"


def test_no_two_in_a_class_get_the_same_new_seed(visitor):
    def drawn():
        visitor.open("quasi-cycles")
        return visitor.edit(action="New seed")["link"]

    assert len({drawn() for _ in range(5)}) == 5


@pytest.mark.parametrize(
    ("routed", "named", "found"),
    [("192.0.2.7", [], "192.0.2.7"), (None, ["127.0.1.1", "10.0.0.5"], "10.0.0.5"), (None, [], "")],
)
def test_the_rooms_address_is_never_this_computers_own(monkeypatch, routed, named, found):
    class Probe(socket.socket):
        def connect(self, address):
            if not routed:
                raise OSError

        def getsockname(self):
            return routed, 0

    monkeypatch.setattr(socket, "socket", Probe)
    monkeypatch.setattr(socket, "gethostbyname_ex", lambda name: (name, [], named))
    assert serving.room_address() == found


def test_a_port_in_use_is_refused():
    (first,) = serving.listeners("127.0.0.1", 0)
    with first, pytest.raises(OSError, match="Try another --port"):
        serving.listeners(*first.getsockname())


def test_a_class_fits_within_few_open_files(tmp_path, linux):
    launcher = ["prlimit", "--nofile=256:256"] if sys.platform == "linux" else []
    with Server(tmp_path, launcher=launcher) as server:
        tabs = [HTTPConnection("127.0.0.1", server.port, timeout=60) for _ in range(100)]
        for each in tabs:
            each.request("GET", "/healthz")
        assert {each.getresponse().status for each in tabs} == {200}
        for each in tabs:
            each.close()
        wait_until(lambda: server.log.read_text())
    assert len(server.log.read_text().splitlines()) == 1
