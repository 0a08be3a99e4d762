"""The app factory: the shell, the callbacks and the routes, put together."""

import re
import sys
from functools import partial
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output
from flask import Flask, Response, jsonify, request

from cyclic_dash import settings
from cyclic_dash.jobs.manager import QueueManager
from cyclic_dash.jobs.memory import share_one_heap
from cyclic_dash.jobs.queue import Queue, open_queue
from cyclic_dash.jobs.scheduler import JOBS_PER_VISITOR
from cyclic_dash.jobs.store import StoreError, release
from cyclic_dash.solvers.kernels.threads import one_blas_thread
from cyclic_dash.version import __version__
from cyclic_dash.web import responses
from cyclic_dash.web.assets_folder import assets_folder
from cyclic_dash.web.exports import export_routes
from cyclic_dash.web.lessons import lessons
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.replies import reply_to
from cyclic_dash.web.shell import INDEX, shell
from cyclic_dash.web.streaming import POLL_MILLISECONDS, look


def create_app() -> Dash:
    """The queue is at `app.server.extensions["queue"]`. Close it when the process stops."""
    one_blas_thread()
    share_one_heap()
    # A request must not wait the default 5 ms for the interpreter each time that it reads a socket.
    sys.setswitchinterval(0.001)
    # A setting that names no folder is reported now, and not to the first visitor.
    lessons()
    queue, prefix = open_queue(), url_prefix()
    server = Flask(__name__, static_folder=None)
    server.extensions["queue"] = queue
    # Dash signs its handles with this, so every process needs the same. Nothing rests on its being
    # secret: there are no sessions, and jobs/manager.py checks a handle for itself.
    server.secret_key = release()
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        url_base_pathname=prefix,
        title="Cyclic Dash",
        update_title=None,
        index_string=INDEX.replace("assets/", f"{prefix}assets/"),
        assets_folder=str(assets_folder()),
        # main.mjs imports the other modules.
        assets_ignore=r"^(?!main\.).*\.mjs$",
        suppress_callback_exceptions=True,
        prevent_initial_callbacks=True,
        background_callback_manager=QueueManager(queue, partial(look, queue)),
        shared_storage=None,
        add_log_handler=False,
    )
    app.scripts.append_script(
        {"namespace": "plotly", "relative_package_path": "package_data/plotly.min.js"}
    )
    app.layout = shell()
    _add_callbacks(app, queue)
    for routes in [export_routes(queue), *(page.routes for page in PAGES.values() if page.routes)]:
        server.register_blueprint(routes, url_prefix=prefix)
    for path in {"/healthz", f"{prefix}healthz"}:
        server.add_url_rule(path, path, partial(_health, queue))
    route = f"{prefix}_jobs/<any(keep, leave):deed>"
    server.add_url_rule(route, "keep", partial(_keep, queue), methods=["POST"])
    responses.configure(server, app.csp_hashes())
    return app


def url_prefix() -> str:
    path = settings.text("url_prefix").strip("/")
    if not re.fullmatch(r"[\w/~.-]*", path, re.ASCII):
        name = settings.variable("url_prefix")
        raise settings.SettingError(f"{name} must be a path such as /tools/cyclic, not {path!r}.")
    return f"/{path}/" if path else "/"


def _keep(queue: Queue, deed: str) -> tuple[str, int]:
    """See assets/presence.mjs."""
    for key in re.findall("[0-9a-f]{32}", request.form.get("jobs", ""))[:JOBS_PER_VISITOR]:
        queue.keep(key, hidden=deed == "keep")
    return "", 204


def _health(queue: Queue) -> tuple[Response, int]:
    try:
        queue.store.set("health", True, 1)
    except StoreError as error:
        return jsonify(status="failing", reason=str(error), version=__version__), 503
    return jsonify(status="ok", version=__version__), 200


def _add_callbacks(app: Dash, queue: Queue) -> None:
    @app.callback(Output("content", "children"), Output("reply", "data"), Input("request", "data"))
    def respond(message: object) -> tuple[Any, dict[str, Any]]:
        return reply_to(queue, message)

    def stream(set_progress: object, ask: object) -> None:
        """Only declares the callback. The manager answers its polls with `streaming.look`."""

    for store, interval in POLL_MILLISECONDS.items():
        app.callback(
            Output(f"{store}-ended", "data"),
            Input(store, "data"),
            background=True,
            progress=[Output("update", "data")],
            interval=interval,
        )(stream)

    listeners = {
        "reply": [Input("reply", "data")],
        "update": [Input("update", "data")],
        "control": [
            Input({"input": ALL, "part": ALL}, "value"),
            Input({"switch": ALL, "part": ALL}, "checked"),
        ],
    }
    for name, inputs in listeners.items():
        app.clientside_callback(ClientsideFunction("cyclic", name), *inputs)
