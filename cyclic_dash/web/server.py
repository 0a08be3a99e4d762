"""The server behind `cyclic-dash serve`: one process on waitress, which runs everywhere."""

import logging
import signal
import sys

from waitress import create_server

from cyclic_dash import settings
from cyclic_dash.web.app import create_app, url_prefix

REQUEST_THREADS = 12


def serve(host: str, port: int) -> None:
    settings.start_logging("WARNING")
    # It warns whenever a request waits for a thread, which is normal when a class arrives.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = create_app()
    try:
        server = create_server(
            app.server, host=host, port=port, threads=REQUEST_THREADS, connection_limit=500
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise OSError(f"can't listen on {host}:{port} ({cause}). Try another --port.") from None
    port = getattr(server, "effective_port", port)
    print(f"Cyclic Dash is at http://{host}:{port}{url_prefix()}", flush=True)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        server.run()
    finally:
        app.server.extensions["queue"].close()
