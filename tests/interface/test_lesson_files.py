"""How a lecturer's Markdown becomes a lesson."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cyclic_dash.settings import SettingError
from cyclic_dash.web.lessons import OWN, Faulty, lessons, read_lesson

LESSON = "# Mine\n\nIn short.\n\n## First\n\n{link}\n\n{text}\n\nAnswer: It *does*.\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CYCLIC_DASH_LESSONS", str(tmp_path))
    lessons.cache_clear()
    yield tmp_path
    lessons.cache_clear()


@pytest.mark.parametrize(
    "link",
    [
        "./period?N=8",
        "/period?N=8",
        "[Open](http://192.0.2.1:8050/period?N=8)",
        "<https://a.example/b/period?N=8>",
    ],
)
def test_a_step_opens_its_page_on_this_server(link):
    lesson = read_lesson(LESSON.format(link=link, text="Does it?"))
    (step,) = lesson.steps
    assert (lesson.title, lesson.summary, step.link) == ("Mine", "In short.", "./period?N=8")
    assert (step.text, step.answer) == ("<p>Does it?</p>\n", "<p>It <em>does</em>.</p>\n")


def test_markup_stays_text():
    text = "<img src=x onerror=alert(1)> [go](javascript:alert(1)) ![a](x.png)"
    shown = read_lesson(LESSON.format(link="./", text=text)).steps[0].text
    assert "&lt;img" in shown
    assert "<img" not in shown
    assert 'href="javascript' not in shown


def test_a_lecturers_folder_adds_lessons_and_names_the_faulty(folder):
    text = LESSON.format(link="./", text="Is μ small?").replace("\n", "\r\n")
    (folder / "mine.md").write_text(text, "utf-8-sig", newline="")
    (folder / "unlinked.md").write_text("# A\n## Second\nNo link.")
    found = lessons()
    assert list(found) == ["mine", "unlinked", *OWN]
    assert "μ" in found["mine"].steps[0].text
    assert "“Second” needs a link" in str(found["unlinked"])


def test_the_setting_must_name_a_folder(folder):
    folder.rmdir()
    with pytest.raises(SettingError, match="must name a folder"):
        lessons()


@given(st.lists(st.sampled_from(["# A", "## B", "./?a=1", "Answer: x", "```", "", "---", "\r"])))
def test_any_text_is_a_lesson_or_a_named_fault(lines):
    with contextlib.suppress(Faulty):
        assert all(step.link == "./?a=1" for step in read_lesson("\n".join(lines)).steps)
