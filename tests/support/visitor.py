"""A visitor without a browser, who speaks Dash's callback protocol as the page's scripts do."""

import gzip
import json
import re
import secrets
from http.client import HTTPConnection, RemoteDisconnected
from urllib.parse import urlencode, urlsplit

from tests.support.server import wait_until

RESPOND = {
    "output": "..content.children...reply.data..",
    "outputs": [{"id": "content", "property": "children"}, {"id": "reply", "property": "data"}],
}
SIMULATED = ("first look", "chosen run")


class Visitor:
    def __init__(self, url):
        address = urlsplit(url)
        self.name, self._root = secrets.token_hex(4), address.path
        self._connection = HTTPConnection(address.hostname, address.port, timeout=120)
        self._token = re.search(r'"end_id":"([^"]+)"', self.fetch("")[1].decode())[1]
        self.page, self.query, self._shown, self._handles = "", "", "", None
        # The latest report on each feed.
        self.feeds = {}
        # The store that the server wants it to ask through, and that it last did.
        self.asks = self._asked_through = "ask"

    def fetch(self, path, body=None, kind="application/json"):
        """The response and its body."""
        headers = {"Accept-Encoding": "gzip", "Content-Type": kind}
        for retry in (True, False):
            try:
                self._connection.request(
                    "POST" if body else "GET", self._root + path, body, headers
                )
                response = self._connection.getresponse()
                content = response.read()
                break
            except (RemoteDisconnected, ConnectionResetError, BrokenPipeError):
                # Like a browser, it tries once more if the server has closed an idle connection.
                self._connection.close()
                if not retry:
                    raise
        zipped = response.headers["Content-Encoding"] == "gzip"
        return response, gzip.decompress(content) if zipped else content

    def _callback(self, callback, store, value, **query):
        inputs = [{"id": store, "property": "data", "value": value}]
        body = json.dumps({**callback, "inputs": inputs, "changedPropIds": [f"{store}.data"]})
        path = f"_dash-update-component?{urlencode({'endId': self._token, **query})}"
        response, content = self.fetch(path, body.encode())
        assert response.status in (200, 204), content
        return json.loads(content or "{}")

    def send(self, **request):
        """The reply to a light callback."""
        whole = {"id": 1, "page": self.page, "query": self.query, "shown": self._shown, **request}
        reply = self._callback(RESPOND, "request", whole)["response"]["reply"]["data"]
        if "problem" not in reply:
            self.page, self.query = whole["page"], re.sub("^[^?#]*.?", "", reply["link"])
            self.asks = reply["asks"]
            self._shown, self.feeds = reply["view"], {feed["name"]: feed for feed in reply["feeds"]}
        return reply

    def open(self, link):
        page, _, query = link.removeprefix("./").partition("?")
        return self.send(page=page, query=query, opening=True)

    def edit(self, **edits):
        return self.send(opening=False, **edits)

    def unfinished(self):
        ends = ("finished", "failed")
        return [name for name, feed in self.feeds.items() if feed["state"] not in ends]

    def ask(self, **overrides):
        """Start watching the unfinished feeds, and stop watching any others."""
        old = {"oldJob": self._handles["job"]} if self._handles else {}
        place = {"page": self.page, "query": self.query, "feeds": self.unfinished()}
        ask = {"id": 1, "visitor": self.name, **place, **overrides}
        self._asked_through, self._asked_for = self.asks, self.query
        self._handles = self._stream(ask, **old)

    def _stream(self, ask, **query):
        ended = f"{self._asked_through}-ended"
        callback = {"output": f"{ended}.data", "outputs": {"id": ended, "property": "data"}}
        return self._callback(callback, self._asked_through, ask, **query)

    def poll(self):
        """One update. Like the page, it asks afresh after a change or when an ask has ended."""
        if not self._handles or self._asked_for != self.query:
            self.ask()
        polled = self._stream(None, **self._handles)
        update = polled.get("progress", {}).get("update.data", {"feeds": []})
        if "response" in polled or "progress" not in polled:
            self._handles = None
        for feed in update["feeds"]:
            self.feeds[feed["name"]] |= feed
        return update

    def poll_until(self, condition):
        wait_until(lambda: self.poll() and condition(self.feeds))
        return self.feeds

    def finish(self):
        return self.poll_until(lambda _: not self.unfinished()) if self.unfinished() else self.feeds

    def close(self):
        self._connection.close()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()


def long_run(seed, cycles=500_000):
    """A link whose two simulations run for minutes, unless given fewer cycles."""
    return f"period?N=4096&mu_min=0.009&points=2&mu=1e-3&cycles={cycles}&seed={seed}"


def all_running(feeds):
    return all(feeds[name]["state"] == "running" for name in SIMULATED)


def all_restarted(feeds):
    return all_running(feeds) and all(feeds[name]["restarted"] for name in SIMULATED)


def completes(visitor, link):
    visitor.open(link)
    return all(feed["state"] == "finished" for feed in visitor.finish().values())
