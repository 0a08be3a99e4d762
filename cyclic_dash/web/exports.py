"""Routes that hand a view's results, and its link as a QR code, to the user."""

import io

import segno
from flask import Blueprint, Response, abort, jsonify, request

from cyclic_dash.jobs.queue import Queue
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.registry import find_study
from cyclic_dash.studies.results import WRITERS, reproduction, result_of
from cyclic_dash.web.links import open_link
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.scenes import compute_now
from cyclic_dash.web.state import State, read_state

MEDIA_TYPES = {"json": "application/json", "csv": "text/csv"}


def export_routes(queue: Queue) -> Blueprint:
    routes = Blueprint("exports", __name__)

    @routes.get("/_export/commands")
    def commands() -> Response:
        """For each feed, the command and the Python call that reproduce it."""
        listing = []
        for name, job in _requested_state().jobs.items():
            params = find_study(job.study).params.read(job.params)
            listing.append(
                {"feed": name, "study": job.study, **reproduction(job.study, dict(params))}
            )
        return jsonify(listing)

    @routes.get("/_export/result.<any(json, csv):suffix>")
    def result(suffix: str) -> Response:
        """What the page shows now. A run that was stopped has the status "partial"."""
        state, name = _requested_state(), request.args.get("feed", "")
        if name not in state.jobs:
            abort(404, "This view has no such result.")
        feed, job = next(each for each in state.view.feeds if each.name == name), state.jobs[name]
        snapshot = compute_now(job) if feed.quick or feed.export_only else queue.peek(job)
        if snapshot is None or snapshot.answer is None:
            abort(409, "The server holds no result for these values. Run them again first.")
        whole = result_of(job.study, feed.study.params.read(job.params), snapshot.answer)
        headers = {"Content-Disposition": f'attachment; filename="{job.study}.{suffix}"'}
        return Response(WRITERS[f".{suffix}"](whole), mimetype=MEDIA_TYPES[suffix], headers=headers)

    @routes.get("/_export/qr.svg")
    def qr_code() -> Response:
        image = io.BytesIO()
        try:
            code = segno.make_qr(request.args.get("link", ""), error="l")
        except segno.DataOverflowError:
            abort(413, "This link is too long for a QR code.")
        code.save(image, kind="svg", light="white", omitsize=True)
        return Response(image.getvalue(), mimetype="image/svg+xml")

    return routes


def _requested_state() -> State:
    page = PAGES.get(request.args.get("page", ""))
    if page is None:
        abort(404, "There is no such page.")
    opened = open_link(page, request.args.get("query", ""))
    try:
        return read_state(opened.view, opened.given)
    except Refusal as refusal:
        abort(400, str(refusal))
