"""From a job's snapshot to what the browser is sent about its feed."""

import base64
import contextlib
import hashlib
import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson

from cyclic_dash.jobs.job import Job, Snapshot
from cyclic_dash.studies.params import Params
from cyclic_dash.web.page import Feed

log = logging.getLogger(__name__)

QUICK_RESULTS_KEPT = 24
QUICK_SECONDS = 0.1
# A shorter array goes as a list, which plotly takes in more places.
SHORTEST_BINARY = 48

_quick_results: OrderedDict[str, Snapshot | None] = OrderedDict()
_quick_results_lock = threading.Lock()


def compute_now(job: Job, patience: float = QUICK_SECONDS) -> Snapshot | None:
    """Run a study on the request's own thread, unless it takes more processor time than this."""
    with contextlib.suppress(KeyError):
        return _quick_results[job.key]
    deadline = time.thread_time() + patience
    try:
        last = next(each for each in job.answers() if each.final or time.thread_time() > deadline)
        snapshot = Snapshot("finished", last) if last.final else None
    except Exception as error:
        return Snapshot("failed", reason=job.failure(error))
    with _quick_results_lock:
        _quick_results[job.key] = snapshot
        if len(_quick_results) > QUICK_RESULTS_KEPT:
            _quick_results.popitem(last=False)
    return snapshot


def report(
    feed: Feed[Any], job: Job, snapshot: Snapshot, values: Params, *, drawn: bool = True
) -> dict[str, Any]:
    """The feed's status and, if it is to be `drawn` and there is an answer, its scene."""
    answer = snapshot.answer
    status = {
        "job": job.key,
        "state": snapshot.state,
        "progress": float(answer.progress) if answer else 0.0,
        "reason": snapshot.reason,
        "restarted": snapshot.restarted,
    }
    if answer is None or not drawn:
        return status
    try:
        scene = feed.draw(answer, values)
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
        return status | {"state": "failed", "reason": "The result could not be drawn."}
    digest = hashlib.blake2b(encoded, digest_size=8).hexdigest()
    # As a string, so that Dash's renderer does not walk through it.
    return status | {"scene": encoded.decode(), "digest": digest}


def encode(content: object) -> bytes:
    """JSON, with long arrays of numbers in binary. assets/scenes.mjs reads it."""
    return orjson.dumps(content, default=_encodable)


def _encodable(value: object) -> object:
    if (
        isinstance(value, np.ndarray)
        and value.dtype.kind in "fiu"
        and value.size >= SHORTEST_BINARY
    ):
        binary = value.astype("<f4" if value.dtype == np.float32 else "<f8").tobytes()
        return {"binary": base64.b64encode(binary).decode(), "shape": value.shape}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"A scene can't hold a {type(value).__name__}.")
