"""Routes that hand a view's results, files and QR code to the user, and read the user's files.

A page posts its query, which may be too long for a request line.
"""

import io
import math

import segno
from flask import Blueprint, Response, abort, current_app, jsonify, request

from cyclic_dash.jobs.queue import Queue
from cyclic_dash.studies.files import decoded
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.parsing import Unreadable
from cyclic_dash.studies.registry import find_study
from cyclic_dash.studies.results import WRITERS, reproduction, result_of, tidy_csv
from cyclic_dash.studies.study import Answer
from cyclic_dash.web.links import open_link
from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.quick import compute_now
from cyclic_dash.web.state import State, read_state

MEDIA_TYPES = {"json": "application/json", "csv": "text/csv"}
METHODS = ("GET", "POST")
# Ample for a study that was quick enough for the page.
EXPORT_SECONDS = 1.0


def export_routes(queue: Queue) -> Blueprint:
    routes = Blueprint("exports", __name__)

    @routes.route("/_export/commands", methods=METHODS)
    def commands() -> Response:
        """For each feed, the command and the Python call that reproduce it. Then the files."""
        listing = []
        state = _requested_state()
        drawn = {feed.name for feed in state.feeds()}
        for name, job in state.jobs.items():
            params = find_study(job.study).params.read(job.params)
            answer = _answer_of(queue, state, name) if name in drawn else None
            tables = list(answer.tables) if answer else []
            listing.append(
                {"feed": name, "tables": tables, **reproduction(job.study, dict(params))}
            )
        return jsonify(feeds=listing, files=list(_requested_page().files))

    @routes.post("/_export/file")
    def file() -> Response:
        write = _requested_page().files.get(request.values.get("name", ""))
        if write is None:
            abort(404, "This page has no such file.")
        try:
            return Response(write(_requested_state().values), mimetype="application/octet-stream")
        except Refusal as refusal:
            abort(400, str(refusal))

    @routes.post("/_files/text")
    def text_of_file() -> Response:
        """The body is a file's bytes. The answer is what the named field shows for it."""
        name, views = request.args.get("name", ""), _requested_page().views
        fields = [view.params.fields()[name] for view in views if name in view.params.fields()]
        if not fields:
            abort(404, "This page has no such field.")
        try:
            text = fields[0].text_from_file(decoded(name, request.get_data()))
        except (Refusal, Unreadable) as fault:
            abort(422, fault.reason if isinstance(fault, Refusal) else f"{fault}.")
        return Response(text, mimetype="text/plain")

    @routes.route("/_export/result.<any(json, csv):suffix>", methods=METHODS)
    def result(suffix: str) -> Response:
        """What the page shows now. A run that was stopped has the status "partial"."""
        state, name = _requested_state(), request.values.get("feed", "")
        if name not in state.jobs:
            abort(404, "This view has no such result.")
        job, answer = state.jobs[name], _answer_of(queue, state, name)
        if answer is None:
            abort(409, "The server holds no result for these values. Run them again first.")
        whole = result_of(job.study, find_study(job.study).params.read(job.params), answer)
        if table := request.values.get("table"):
            content = tidy_csv(whole.tables.get(table) or abort(404, "It has no such table."))
        else:
            content = WRITERS[f".{suffix}"](whole)
        headers = {"Content-Disposition": f'attachment; filename="{job.study}.{suffix}"'}
        return Response(content, mimetype=MEDIA_TYPES[suffix], headers=headers)

    @routes.post("/_export/origin")
    def origin() -> Response:
        """Where others in the room can reach this server, if that is known."""
        return Response(current_app.config.get("ROOM_ORIGIN", ""), mimetype="text/plain")

    @routes.route("/_export/qr.svg", methods=METHODS)
    def qr_code() -> Response:
        image = io.BytesIO()
        try:
            code = segno.make_qr(request.values.get("link", ""), error="l")
        except segno.DataOverflowError:
            abort(413, "This link is too long for a QR code.")
        code.save(image, kind="svg", light="white", omitsize=True)
        return Response(image.getvalue(), mimetype="image/svg+xml")

    return routes


def _answer_of(queue: Queue, state: State, name: str) -> Answer | None:
    feed, job = next(each for each in state.view.feeds if each.name == name), state.jobs[name]
    if feed.export_only or feed.is_quick(state.values):
        computed = compute_now(job, math.inf if feed.export_only else EXPORT_SECONDS)
        if computed.ended:
            return computed.answer
    snapshot = queue.peek(job)
    return snapshot.answer if snapshot else None


def _requested_page() -> Page:
    return PAGES.get(request.values.get("page", "")) or abort(404, "There is no such page.")


def _requested_state() -> State:
    opened = open_link(_requested_page(), request.values.get("query", ""))
    try:
        return read_state(opened.view, opened.given)
    except Refusal as refusal:
        abort(400, str(refusal))
