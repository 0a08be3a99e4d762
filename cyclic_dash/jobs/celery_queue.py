"""Jobs on other machines. Celery only carries a job to a worker, whose scheduler then runs it.

So turns, leases and pulses work as they do on one machine, and results come back by the store.
"""

import logging
from dataclasses import asdict
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery
from celery.signals import worker_ready
from kombu.exceptions import OperationalError

from cyclic_dash.jobs.job import CLAIM_SECONDS, Job, latest
from cyclic_dash.jobs.redis_store import TIMEOUT_SECONDS, RedisStore
from cyclic_dash.jobs.scheduler import Scheduler
from cyclic_dash.jobs.store import StoreError, release

TASK = "cyclic_dash.submit"


def _broker(url: str) -> str:
    """The address as Celery spells it, which checks a certificate only if it is told to."""
    address = urlsplit(url)
    options = dict(parse_qsl(address.query))
    if address.scheme == "unix":
        options["virtual_host"] = options.pop("db", "0")
        user = f":{options.pop('password')}@" if "password" in options else address.netloc
        return f"redis+socket://{user}{address.path}?{urlencode(options)}"
    if address.scheme == "rediss":
        options = {"ssl_cert_reqs": "required", **options}
    return address._replace(query=urlencode(options)).geturl()


def _celery(url: str) -> Any:
    celery = Celery("cyclic_dash", broker=_broker(url), set_as_current=False)
    celery.conf.update(
        # A worker of another release never sees this one's jobs.
        task_default_queue=f"cyclic-dash-{release()}",
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
    )
    return celery


class CeleryRunner:
    def __init__(self, url: str) -> None:
        self._celery = _celery(url)
        waits = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), TIMEOUT_SECONDS)
        self._celery.conf.broker_transport_options = {**waits, "max_retries": 0}

    def submit(self, job: Job, visitor: str, restarted: bool) -> None:
        try:
            self._celery.send_task(TASK, (asdict(job), visitor, restarted))
        except OperationalError as error:
            raise StoreError("The server can't reach its Redis queue.") from error

    def close(self) -> None:
        self._celery.close()


def work(url: str) -> None:
    """Run jobs until the process is told to stop."""
    celery, store = _celery(url), RedisStore(url)
    scheduler = Scheduler(store)

    @celery.task(name=TASK)
    def submit(job: dict[str, Any], visitor: str, restarted: bool) -> None:
        # The store tells whether the message is stale, since the machines' clocks may differ.
        now = latest(store, Job(**job))
        if now and now.state == "sent" and store.add(f"taken:{now.revision}", True, CLAIM_SECONDS):
            scheduler.submit(Job(**job), visitor, restarted)

    @worker_ready.connect
    def report_ready(**details: object) -> None:
        logging.getLogger(__name__).info("The worker for release %s is ready.", release())

    logging.getLogger("celery").setLevel(logging.WARNING)
    try:
        celery.Worker(pool="solo", quiet=True, without_heartbeat=True).start()
    finally:
        scheduler.close()
