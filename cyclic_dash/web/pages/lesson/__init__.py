"""The list of lessons. assets/lesson.mjs shows their steps, beside whichever page each opens."""

from dataclasses import asdict
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component
from flask import Blueprint, Response, abort, jsonify, request

from cyclic_dash.models.notation import quoted
from cyclic_dash.studies.params import Params
from cyclic_dash.web.lessons import Faulty, Lesson, lessons
from cyclic_dash.web.page import Page, Panel, View

ROUTES = Blueprint("lesson", __name__)


@ROUTES.get("/_lesson")
def steps() -> Response:
    name = request.args.get("name", "")
    lesson = lessons().get(name, Faulty("There is none of that name."))
    if isinstance(lesson, Faulty):
        abort(404, f"The lesson {quoted(name)} can't be shown. {lesson}")
    return jsonify(asdict(lesson))


def _card(name: str, lesson: Lesson | Faulty) -> Component:
    if isinstance(lesson, Faulty):
        return html.Div([html.H2(f"{name}.md"), html.P(str(lesson), className="refusal")])

    def link(text: str, step: int) -> Component:
        return html.A(text, href=f"./lesson?{urlencode({'lesson': name, 'step': step})}")

    listed = [html.Li(link(each.title, k)) for k, each in enumerate(lesson.steps, 1)]
    return html.Div([html.H2(link(lesson.title, 1)), html.P(lesson.summary), html.Ol(listed)])


def _listing() -> Component:
    return html.Div([_card(*each) for each in lessons().items()], className="lessons")


VIEW = View(
    name="lessons",
    title="All of them",
    params=Params,
    controls=(),
    feeds=(),
    panels=(
        Panel("lessons", "Each step opens a live page, with a few sentences beside it", _listing),
    ),
    grid=("lessons",),
    prose="lesson/about",
)
PAGE = Page("lesson", "Lessons", (VIEW,), routes=ROUTES)
