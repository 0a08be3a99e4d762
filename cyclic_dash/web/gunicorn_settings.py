"""gunicorn's settings: `--config python:cyclic_dash.web.gunicorn_settings`."""

from typing import Any

from cyclic_dash import settings
from cyclic_dash.studies.results import run
from cyclic_dash.web.capacity import make_room_for_connections

# Each has a job process beside it. Python uses one core in each, and kernels use every core.
workers = settings.workers()
worker_class = "gthread"
threads = 12
worker_connections = make_room_for_connections()
# Workers then share the libraries' memory and the spare cache folder's name.
preload_app = True
# A page polls four times a second over the same connection.
keepalive = 20
graceful_timeout = 10
# A link may carry a matrix and a dozen orbits.
limit_request_line = 8190
# It would need a writable home folder.
control_socket_disable = True

settings.start_logging("INFO")


def when_ready(arbiter: Any) -> None:
    """Start numba before the forks, so that every process shares its memory."""
    run("simplex")


def post_fork(arbiter: Any, worker: Any) -> None:
    worker.app.wsgi().extensions["queue"].fork_runner()


def worker_exit(arbiter: Any, worker: Any) -> None:
    """Hand back the worker's jobs, so that another takes them on at once."""
    if server := getattr(worker, "wsgi", None):
        server.extensions["queue"].close()
