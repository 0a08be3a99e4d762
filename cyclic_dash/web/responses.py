"""What every response has in common: compression, security headers, plain errors and a log."""

import logging
import mimetypes
import threading
import time
from collections.abc import Sequence

from dash.fingerprint import check_fingerprint
from flask import Flask, Request, Response, g, request
from flask_compress import Compress
from werkzeug.exceptions import HTTPException

from cyclic_dash import settings
from cyclic_dash.jobs.store import StoreError

log = logging.getLogger(__name__)

LARGEST_REQUEST = 2**21
SLOW_SECONDS = 2.0
# More callbacks at once only pass the interpreter to and fro. Others start beside a stuck one.
CALLBACKS_AT_ONCE, LONGEST_WAIT_SECONDS = 2, 0.5
# Python asks the system for these, and some Windows registries answer text/plain.
MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


def configure(server: Flask, script_hashes: Sequence[str]) -> None:
    for suffix, kind in MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    server.config.update(
        MAX_CONTENT_LENGTH=LARGEST_REQUEST,
        COMPRESS_CACHE_BACKEND=_CompressedBundles,
        COMPRESS_CACHE_KEY=_bundle_name,
        COMPRESS_ALGORITHM=["zstd", "br", "gzip"],
        COMPRESS_LEVEL=1,
        COMPRESS_BR_LEVEL=2,
        COMPRESS_STREAMS=False,
    )
    Compress(server)
    policy = {
        "default-src": "'self'",
        "script-src": " ".join(["'self'", *script_hashes]),
        # plotly, Mantine and MathJax all write style elements.
        "style-src": "'self' 'unsafe-inline'",
        "img-src": "'self' data: blob:",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'none'",
        "frame-ancestors": settings.text("frame_ancestors", "'self'"),
    }
    headers = {
        "Content-Security-Policy": "; ".join(f"{name} {value}" for name, value in policy.items()),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
    }

    callbacks = threading.Semaphore(CALLBACKS_AT_ONCE)

    @server.before_request
    def start() -> None:
        g.began = time.monotonic()
        if request.path.endswith("/_dash-update-component"):
            g.admitted = callbacks.acquire(timeout=LONGEST_WAIT_SECONDS)

    @server.teardown_request
    def admit_the_next(error: BaseException | None) -> None:
        if g.pop("admitted", False):
            callbacks.release()

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(headers)
        # A browser asks for it again whenever the address changes, as it does at every edit.
        if request.path.endswith("/assets/icon.svg"):
            response.headers["Cache-Control"] = "max-age=86400"
        seconds = time.monotonic() - g.get("began", time.monotonic())
        if response.status_code >= 400 or seconds > SLOW_SECONDS:
            log.info(
                "%s %r: %d in %.2f s", request.method, request.path, response.status_code, seconds
            )
        return response

    @server.errorhandler(HTTPException)
    def plain_error(error: HTTPException) -> Response:
        return Response(error.description, error.code, mimetype="text/plain")

    @server.errorhandler(StoreError)
    def unavailable(error: StoreError) -> Response:
        return Response(str(error), 503, mimetype="text/plain")


def _bundle_name(asked: Request) -> str:
    """If Dash's route serves a script bundle, its name. A client may vary the version stamp."""
    parts = asked.view_args or {}
    if "fingerprinted_path" not in parts:
        return ""
    return f"{parts['package_name']}/{check_fingerprint(parts['fingerprinted_path'])[0]}"


class _CompressedBundles(dict[str, bytes]):
    """The scripts are 7 MB, and a class fetches them all at once. Nothing else is kept."""

    def set(self, key: str, compressed: bytes) -> None:
        if not key.endswith(";"):
            self[key] = compressed
