"""What an operator can set, through environment variables named CYCLIC_DASH_<NAME>."""

import logging
import math
import os
from pathlib import Path

from platformdirs import user_cache_path


class SettingError(ValueError):
    """An environment variable holds a value that can't be used."""


def variable(name: str) -> str:
    return f"CYCLIC_DASH_{name.upper()}"


def text(name: str, default: str = "") -> str:
    return os.environ.get(variable(name), "").strip() or default


def number(name: str, default: float) -> float:
    given = text(name)
    try:
        value = float(given) if given else default
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise SettingError(f"{variable(name)} must be a positive number, not {given!r}.")
    return value


def threads() -> int:
    """How many kernels run at once: by default, one for each core that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return math.ceil(number("threads", cores))


def cache_folder() -> Path:
    return Path(text("cache") or user_cache_path("cyclic-dash", appauthor=False))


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
