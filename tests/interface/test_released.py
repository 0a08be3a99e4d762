"""What users wrote or stored with any release still works."""

import json
from pathlib import Path

import numpy as np
import pytest

import cyclic_dash
from cyclic_dash.studies.registry import find_study
from cyclic_dash.web.links import open_link
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.state import read_state

RELEASES = sorted(Path(__file__).with_name("released").iterdir())
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_names_and_links(release):
    surface = json.loads((release / "surface.json").read_text())
    assert set(surface["python"]) <= set(cyclic_dash.__all__)
    for study, given in surface["studies"].items():
        assert given.items() <= find_study(study).params.read(given).as_text().items()
    for link in surface["links"]:
        name, _, query = link.removeprefix("./").partition("?")
        opened = open_link(PAGES[name], query)
        assert not opened.complaints
        assert (
            opened.given.items() <= read_state(opened.view, opened.given).values.as_text().items()
        )


def test_an_exported_result_opens_whole_and_can_be_repeated(release):
    saved = cyclic_dash.load(release / "result.json")
    again = cyclic_dash.run(saved.study, **saved.params)
    assert saved.summary.keys() <= again.summary.keys()
    assert saved.tables
    for name, table in saved.tables.items():
        for column, values in table.items():
            np.testing.assert_allclose(values, again.tables[name][column], rtol=1e-6)
