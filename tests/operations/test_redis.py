"""Redis that is down, hung, on a socket, or behind a certificate."""

import contextlib
import signal
import subprocess
import tempfile
import time

import pytest
from kombu import Connection, pools

from cyclic_dash.jobs.celery_queue import CeleryRunner, _broker
from cyclic_dash.jobs.job import Job
from cyclic_dash.jobs.redis_store import RedisStore
from cyclic_dash.jobs.store import StoreError
from tests.support.server import Server, free_port, running, wait_until
from tests.support.visitor import Visitor

JOB = Job("key", "period", {})


@pytest.fixture
def redis(redis_server, linux, tmp_path):
    with contextlib.ExitStack() as stack:

        def start(*options):
            command, log = [redis_server, "--save", "", *map(str, options)], tmp_path / "redis.log"
            process = stack.enter_context(running(command, log, cwd=tmp_path))
            wait_until(lambda: "eady to accept" in log.read_text())
            return process

        yield start


def test_a_server_starts_without_redis_and_any_other_takes_its_pages_on(tmp_path, server):
    alone = Server(tmp_path, redis_url=f"redis://127.0.0.1:{free_port()}")
    with alone, Visitor(alone.url) as visitor, Visitor(server.url) as elsewhere:
        assert "Redis" in visitor.open("")["incident"]
        assert "scene" in visitor.open("?mu=0.1")["feeds"][0]
        # As behind a balancer, the page came from one process and polls another.
        elsewhere._token = visitor._token
        elsewhere.open("period?method=ode&points=2")
        assert elsewhere.finish()["sweep"]["state"] == "finished"


def test_a_socket_serves_and_a_hung_store_is_waited_for_once(redis):
    with tempfile.TemporaryDirectory() as folder:
        process = redis("--port", 0, "--unixsocket", f"{folder}/r")
        url = f"unix://{folder}/r?db=2"
        with contextlib.closing(CeleryRunner(url)) as runner:
            runner.submit(JOB, "someone", False)
        store = RedisStore(url)
        (queue,) = store._redis.keys("cyclic-dash-*")
        # No clock is asked whether the message is stale.
        assert b'"expires": null' in store._redis.lindex(queue, 0)

        process.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(StoreError, match="does not answer"):
                store.get("any")
            assert store._shunned_until > time.monotonic()
        finally:
            process.send_signal(signal.SIGCONT)
        with pytest.raises(StoreError, match="does not answer"):
            store.get("any")


def test_a_certificate_is_checked(redis, tmp_path):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    files = ["-keyout", key, "-out", certificate]
    subprocess.run(["openssl", *request.split(), *files], check=True, capture_output=True)
    secured = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key]
    redis("--port", 0, "--bind", "127.0.0.1", *secured, "--tls-auth-clients", "no")
    url = f"rediss://127.0.0.1:{port}/0"
    assert Connection(_broker(url)).ssl["ssl_cert_reqs"]
    with contextlib.closing(CeleryRunner(url)) as runner, pytest.raises(StoreError):
        runner.submit(JOB, "someone", False)
    pools.reset()
    with contextlib.closing(CeleryRunner(f"{url}?ssl_ca_certs={certificate}")) as runner:
        runner.submit(JOB, "someone", False)
