"""How a file comes to be a study."""

import pytest

from cyclic_dash.studies import registry

DECLARATION = """
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Study
STUDY = Study({!r}, Params, iter)
"""


@pytest.fixture
def topics(tmp_path, monkeypatch):
    """Takes the place of the studies' folder, with the given text in each topic's `my_study.py`."""

    def write(**sources):
        for topic, source in sources.items():
            (tmp_path / topic).mkdir()
            (tmp_path / topic / "my_study.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path.parent)
        monkeypatch.setattr(registry, "_MODULES", registry.modules_by_name(tmp_path, tmp_path.name))

    return write


def test_two_studies_of_one_name_are_an_error(topics):
    topics(first=DECLARATION.format("my-study"), second=DECLARATION.format("my-study"))
    with pytest.raises(ImportError, match=r"first\.my_study and .*second\.my_study each declare"):
        registry.find_study("my-study")


def test_a_study_can_not_take_another_name_than_its_files(topics):
    topics(first=DECLARATION.format("period"))
    with pytest.raises(ImportError, match="must call its study my-study, not period"):
        registry.find_study("my-study")


def test_other_modules_of_the_same_name_do_not_hide_a_study(topics):
    topics(first="", second=DECLARATION.format("my-study"), third="")
    assert registry.find_study("my-study").name == "my-study"
