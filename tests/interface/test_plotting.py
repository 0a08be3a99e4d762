"""A result's figures, in scripts, notebooks and files."""

import os
import pty
import subprocess
import sys
import termios
from types import SimpleNamespace

import numpy as np
import pytest

import cyclic_dash
from cyclic_dash.studies.registry import all_studies
from cyclic_dash.studies.results import result_of
from cyclic_dash.web.warm_up import SMALL
from tests.support.browser import find_chromium
from tests.support.server import COMMAND, environment


@pytest.mark.parametrize("study", all_studies().values(), ids=lambda study: study.name)
def test_every_study_has_figures_even_before_it_ends(study):
    small = {name: value for name, value in SMALL.items() if name in study.params.fields()}
    params = study.params.read(small)
    for count, answer in enumerate(study.run(params)):
        if count and answer.tables:
            break
    figures = cyclic_dash.plot(result_of(study.name, params, answer))
    assert figures
    for figure in figures.values():
        assert figure.data
        assert "var(--" not in figure.to_json()


def test_a_figure_shows_the_results_own_numbers_and_so_does_a_notebook(monkeypatch):
    result = cyclic_dash.run("period-sweep", method="master", N=16, points=3)
    lines = [each.y for figure in cyclic_dash.plot(result).values() for each in figure.data]
    assert any(np.array_equal(line, result.summary["period"]) for line in lines)
    shown = []
    notebook = SimpleNamespace(display=lambda *each: shown.extend(each))
    monkeypatch.setitem(sys.modules, "IPython.display", notebook)
    result._ipython_display_()
    assert shown[0]["summary"] == result.summary
    assert shown[1].data


def test_a_saved_page_draws_with_no_server_and_a_picture_has_its_labels(
    browser, tmp_path, monkeypatch
):
    monkeypatch.setenv("BROWSER_PATH", find_chromium())
    result = cyclic_dash.run("simplex")
    for suffix in ("html", "svg"):
        result.save(tmp_path / f"figure.{suffix}")
    assert "scissors" in (tmp_path / "figure.svg").read_text().lower()
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((tmp_path / "figure.html").as_uri())
        assert page.locator(".js-plotly-plot .js-line").count() >= 4


def test_a_terminal_gets_a_bar_with_the_time_left(linux):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    words = [*COMMAND, "run", "period", "cycles=100000"]
    with subprocess.Popen(words, env=environment(), stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 100)
        process.kill()
    os.close(ours)
    assert b"period:" in shown
