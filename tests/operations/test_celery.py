"""The queue on a real Redis server, with real workers."""

import contextlib
import json

from cyclic_dash.web.links import link_to
from cyclic_dash.web.pages import PAGES
from tests.support.server import COMMAND, Server, environment, free_port, running, wait_until
from tests.support.visitor import Visitor, all_running, completes, long_run


def has_answers(feeds):
    assert not [feed["reason"] for feed in feeds.values() if feed["state"] == "failed"]
    return any("digest" in feed for feed in feeds.values())


def test_no_worker_then_two_workers_then_one_killed(redis_server, linux, tmp_path):
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0"
    redis = [redis_server, "--port", str(port), "--bind", "127.0.0.1", "--save", ""]
    with contextlib.ExitStack() as stack:
        store = stack.enter_context(running(redis, tmp_path / "redis.log", cwd=tmp_path))
        wait_until(lambda: "Ready to accept" in (tmp_path / "redis.log").read_text())
        server = stack.enter_context(Server(tmp_path, redis_url=url))
        visitor = stack.enter_context(Visitor(server.url))

        visitor.open(long_run(1))
        assert all("No worker" in feed["reason"] for feed in visitor.finish().values())

        def start_worker(name):
            log, env = tmp_path / f"{name}.log", environment(redis_url=url, threads=1)
            worker = stack.enter_context(running([*COMMAND, "worker"], log, env=env))
            wait_until(lambda: "is ready" in log.read_text())
            return worker

        doomed = start_worker("first")
        visitor.open(long_run(2))
        visitor.poll_until(all_running)
        start_worker("second")
        visitor.poll_until(all_running)
        doomed.kill()
        visitor.poll_until(
            lambda feeds: all_running(feeds) and any(f["restarted"] for f in feeds.values())
        )
        assert completes(visitor, long_run(3, cycles=50))

        for page in (PAGES["current"], PAGES["validation"]):
            visitor.open(link_to(page, page.views[0], {}))
            visitor.poll_until(has_answers)
        visitor.ask(feeds=[])
        start = json.dumps({"values": {"size": "16"}}).encode() + b"\n"
        assert visitor.fetch("_lattice/frames", start)[0].status == 200
        assert not server.cache.exists()

        store.kill()
        store.wait()
        assert "Redis" in visitor.open("")["incident"]
        assert visitor.fetch("healthz")[0].status == 503
