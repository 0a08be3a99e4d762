"""Lessons: Markdown files of steps, from this package and from a lecturer's folder.

A file has a `#` title and a summary, and then a `##` section for each step. A step's first link is
the page that it opens. What follows a line that starts with "Answer:" is hidden until asked for.
"""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt

from cyclic_dash import settings
from cyclic_dash.models.notation import quoted
from cyclic_dash.studies.files import decoded
from cyclic_dash.studies.params import Refusal

OWN = ("tour", "cycles", "exercises", "your-own")
# HTML stays text, and so does a link to a script.
_MARKDOWN = MarkdownIt("js-default").disable("image")
# On a line of its own. Any server's address may stand before the page, as Share gives it.
_STEP_LINK = re.compile(r"(?m)^ *(?:\[[^\]\n]*\]\(|<)?((?:\.?/|https?://)\S*?)[)>]? *$")


class Faulty(ValueError):
    """The message names the cause."""


@dataclass(frozen=True)
class Step:
    title: str
    link: str
    # Both are HTML.
    text: str
    answer: str


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...]


def read_lesson(markdown: str) -> Lesson:
    """Raises Faulty."""
    lines = markdown.replace("\r\n", "\n").split("\n")
    tokens = _MARKDOWN.parse("\n".join(lines))
    headings = [
        (opening.tag, title.content, opening.map[0], opening.map[1])
        for opening, title in pairwise(tokens)
        if opening.type == "heading_open" and opening.tag in ("h1", "h2") and opening.map
    ]
    if [each[0] for each in headings[:2]] != ["h1", "h2"]:
        raise Faulty("It needs a title after “#”, and then steps after “##”.")
    ends = [*(each[2] for each in headings[1:]), len(lines)]
    (title, summary), *steps = (
        (name, "\n".join(lines[start:end]))
        for (_, name, _, start), end in zip(headings, ends, strict=True)
    )
    return Lesson(title, " ".join(summary.split()), tuple(_step(*each) for each in steps))


def _step(title: str, body: str) -> Step:
    if not (found := _STEP_LINK.search(body)):
        raise Faulty(f"The step {quoted(title)} needs a link to a page, on a line of its own.")
    path, query = re.split(r"(?=[?#])|$", found[1], maxsplit=1)
    body = body[: found.start()] + body[found.end() :]
    text, *answer = re.split(r"(?m)^\**Answer[:.]\**", body, maxsplit=1)
    link = f"./{path.rpartition('/')[2]}{query}"
    return Step(title, link, _MARKDOWN.render(text), _MARKDOWN.render("".join(answer).strip()))


@cache
def lessons() -> dict[str, Lesson | Faulty]:
    """By their files' names. A lecturer's come first, and replace ours of the same name."""
    own = {name: files("cyclic_dash.web.pages.lesson") / f"{name}.md" for name in OWN}
    found: dict[str, Traversable] = {}
    if named := settings.text("lessons"):
        if not (folder := Path(named).expanduser()).is_dir():
            variable = settings.variable("lessons")
            raise settings.SettingError(f"{variable} must name a folder, and {named} is none.")
        found = {path.stem: path for path in sorted(folder.glob("*.[mM][dD]"))}
    return {name: _opened(path) for name, path in (found | own | found).items()}


def _opened(path: Traversable) -> Lesson | Faulty:
    try:
        return read_lesson(decoded("lesson", path.read_bytes()))
    except Faulty as fault:
        return fault
    except Refusal as refusal:
        return Faulty(refusal.reason)
    except OSError as error:
        return Faulty(f"It can't be read ({error.strerror}).")
