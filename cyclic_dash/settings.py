"""What an operator can set, through environment variables named CYCLIC_DASH_<NAME>."""

import contextlib
import logging
import math
import os
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

SYSTEM_ROOT = Path("/")


class SettingError(ValueError):
    """An environment variable holds a value that can't be used."""


def variable(name: str) -> str:
    return f"CYCLIC_DASH_{name.upper()}"


def text(name: str, default: str = "") -> str:
    return os.environ.get(variable(name), "").strip() or default


def number(name: str, default: float) -> float:
    return _positive(variable(name), default)


def _positive(whole_name: str, default: float) -> float:
    given = os.environ.get(whole_name, "").strip()
    try:
        value = float(given) if given else default
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise SettingError(f"{whole_name} must be a positive number, not {given!r}.")
    return value


def threads() -> int:
    """How many kernels run at once: by default, one for each core that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return math.ceil(number("threads", min(cores, _cpu_quota())))


def workers() -> int:
    """How many server processes there are. A hosting platform says so in WEB_CONCURRENCY."""
    return math.ceil(number("workers", _positive("WEB_CONCURRENCY", min(threads(), 4))))


@cache
def _cpu_quota() -> float:
    """How many cores' worth of time Linux allows this process's control group and its parents."""
    try:
        groups = (SYSTEM_ROOT / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return math.inf
    quota = math.inf
    for _, controllers, name in (line.split(":", 2) for line in groups):
        # Version 1 has a tree for each controller, and version 2 has one for all.
        files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        tree, group = SYSTEM_ROOT / "sys/fs/cgroup" / controllers, Path(name.lstrip("/"))
        for folder in (group, *group.parents):
            # Without a limit the file is missing, or says "max" or -1.
            with contextlib.suppress(OSError, ValueError):
                allowed, period = " ".join((tree / folder / f).read_text() for f in files).split()
                if int(allowed) > 0:
                    quota = min(quota, int(allowed) / int(period))
    return quota


def cache_folder() -> Path:
    # diskcache expands these too, and must arrive at the folder that has been made private.
    given = os.path.expandvars(os.path.expanduser(text("cache")))
    return Path(given or user_cache_path("cyclic-dash", appauthor=False)).absolute()


def start_logging(default_level: str) -> None:
    level = text("log_level", default_level).upper()
    if level not in logging.getLevelNamesMapping():
        raise SettingError(
            f"{variable('log_level')} must be INFO, WARNING or ERROR, not {level!r}."
        )
    layout = "%(asctime)s [%(process)d] %(levelname)s %(name)s: %(message)s"
    logging.basicConfig(format=layout)
    logging.getLogger("cyclic_dash").setLevel(level)


def limits() -> dict[str, str]:
    """The limits that the operator has changed."""
    prefix = variable("max_")
    return {name: value for name, value in sorted(os.environ.items()) if name.startswith(prefix)}
