"""From a job's snapshot to what the browser is sent about its feed."""

import base64
import contextlib
import hashlib
import logging
import threading
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import orjson
from cachetools import LRUCache

from cyclic_dash.jobs.job import Job, Snapshot
from cyclic_dash.models.model import Array
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import quick
from cyclic_dash.web.page import Feed

log = logging.getLogger(__name__)

BYTES_REMEMBERED = 2**25
# A shorter array goes as a list, which plotly takes in more places.
SHORTEST_BINARY = 48

Report = dict[str, Any]

# A class that opens one link is sent the same scenes, which are drawn and encoded once.
_remembered = LRUCache[Hashable, Report](
    BYTES_REMEMBERED, lambda report: len(report.get("scene", "")) + 2000
)
_remembering = threading.Lock()


def _recall(key: Hashable) -> Report | None:
    with _remembering:
        return _remembered.get(key)


def _remember(key: Hashable, report: Report) -> Report:
    # It refuses what is larger than all its room.
    with _remembering, contextlib.suppress(ValueError):
        _remembered[key] = report
    return report


def quick_report(feed: Feed[Any], job: Job, values: Params) -> Report | None:
    """The report of a study that is run here and now, unless the server is too busy."""
    key = feed, job.key, values
    if (known := _recall(key)) or not quick.is_affordable():
        return known
    with quick.turn:
        if (known := _recall(key)) or not quick.is_affordable():
            return known
        snapshot = quick.compute_now(job)
        return _remember(key, _status(job, snapshot) | _drawn(feed, snapshot.answer, values))


def report(
    feed: Feed[Any], job: Job, snapshot: Snapshot, values: Params, *, drawn: bool = True
) -> Report:
    """The feed's status and, if it is to be `drawn` and there is something to draw, its scene."""
    if not (drawn and snapshot.answer):
        return _status(job, snapshot)
    key = feed, snapshot.revision, values
    scene = _recall(key) or _remember(key, _drawn(feed, snapshot.answer, values))
    return _status(job, snapshot) | scene


def _status(job: Job, snapshot: Snapshot) -> Report:
    return {
        "job": job.key,
        "state": snapshot.state,
        "progress": float(snapshot.answer.progress) if snapshot.answer else 0.0,
        "reason": snapshot.reason,
        "restarted": snapshot.restarted,
    }


def _drawn(feed: Feed[Any], answer: Answer | None, values: Params) -> Report:
    try:
        if not (answer and (scene := feed.draw(answer, values))):
            return {}
        encoded = encode(
            {
                "panels": scene.panels,
                "finding": scene.finding,
                "notes": [*answer.notes, *scene.notes],
                "links": scene.links,
                "extras": scene.extras,
            }
        )
    except Exception:
        log.exception("Drawing %s failed with %s", feed.name, values.as_text())
        return {"state": "failed", "reason": "The result could not be drawn."}
    digest = hashlib.blake2b(encoded, digest_size=8).hexdigest()
    # As a string, so that Dash's renderer does not walk through it.
    return {"scene": encoded.decode(), "digest": digest}


def encode(content: object) -> bytes:
    """JSON for assets/scenes.mjs. Each long array of numbers goes once, in binary."""
    arrays: dict[str, dict[str, Any]] = {}

    def encodable(value: object) -> object:
        if isinstance(value, np.ndarray) and _is_long(value):
            binary = value.astype("<f4" if _is_coarse(value) else "<f8").tobytes()
            name = f"{hashlib.sha1(binary, usedforsecurity=False).hexdigest()[:16]}{value.shape}"
            if name not in arrays:
                arrays[name] = {"binary": base64.b64encode(binary).decode(), "shape": value.shape}
            return {"packed": name}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, Mapping):
            return dict(value)
        raise TypeError(f"A scene can't hold a {type(value).__name__}.")

    packed = orjson.Fragment(orjson.dumps(content, default=encodable))
    return orjson.dumps({"content": packed, "arrays": arrays})


def _is_long(values: Array) -> bool:
    return values.dtype.kind in "fiu" and values.size >= SHORTEST_BINARY


def _is_coarse(values: Array) -> bool:
    """Whether single precision places each value to 1e-4 of their spread, on any kind of axis."""
    if values.dtype != np.float64:
        return bool(values.dtype == np.float32)
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    least, most = sizes.min(initial=np.inf), sizes.max(initial=0)
    return bool(1e-37 < least < 0.999 * most < 1e37)
