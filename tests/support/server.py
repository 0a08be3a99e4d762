"""The product's own server, as a process on a free loopback port."""

import contextlib
import getpass
import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "cyclic_dash"]

# Root ignores permissions unless it gives up that power.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if getpass.getuser() == "root" else []


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=90):
    """The condition's first true value. The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def environment(**settings):
    """This process's environment, with only the given CYCLIC_DASH_ settings."""
    kept = {name: value for name, value in os.environ.items() if "CYCLIC_DASH_" not in name}
    return kept | {f"CYCLIC_DASH_{name.upper()}": str(value) for name, value in settings.items()}


@contextlib.contextmanager
def running(command, log, **options):
    with log.open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file, **options)
    try:
        yield process
    finally:
        process.terminate()
        process.wait(30)


class Server:
    """`cyclic-dash serve`, or with `gunicorn=True` the Procfile's command."""

    def __init__(self, folder, *, gunicorn=False, launcher=(), **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}{settings.get('url_prefix', '')}/"
        self.cache, self.log = Path(folder, "cache"), Path(folder, "server.log")
        self._environment = environment(cache=self.cache, **settings)
        self._command = [*COMMAND, "--port", str(self.port)]
        if gunicorn:
            line = (CHECKOUT / "Procfile").read_text().removeprefix("web:")
            self._command = ["sh", "-c", f'exec "$0" -m {line}', sys.executable]
            self._environment |= {"PORT": str(self.port), "HOST": "127.0.0.1"}
        self._command = [*launcher, *self._command]

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self._command, cwd=CHECKOUT, env=self._environment, stdout=log, stderr=log
            )
        wait_until(self._answers)
        return self

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()
        with contextlib.suppress(OSError), urllib.request.urlopen(f"{self.url}assets/icon.svg"):
            return True
        return False

    def processes(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def stop(self):
        self.process.terminate()
        return self.process.wait(30)

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.stop()
