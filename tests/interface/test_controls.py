import pytest
from hypothesis import given
from hypothesis import strategies as st

from cyclic_dash.studies import wording
from cyclic_dash.web import sliders
from cyclic_dash.web.links import open_link
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.state import apply_edits

VIEWS = [view for page in PAGES.values() for view in page.views]
SLIDERS = {field for view in VIEWS for field in sliders.sliding(view.params).values()}


def test_every_position_of_every_slider_is_a_value_that_its_field_accepts():
    for field in SLIDERS:
        values = [sliders.value_at(field, k, {}) for k in range(sliders.STEPS + 1)]
        assert [field.read(value) for value in values] == sorted(values), field.label
        assert values[-1] == field.slider[1]


def test_a_slider_lands_exactly_on_a_critical_value():
    field = PAGES[""].views[0].params.fields()["mu"]
    hopf = 0.5 / 18
    assert sliders.value_at(field, sliders.position_of(field, hopf), {"Hopf": hopf}) == hopf


TEXTS = st.sampled_from(["0", "1", "-1", "1e-12", "1e12", "", "0.5", "1,0,0", "64", "x", "on"])


@given(st.sampled_from([view for view in VIEWS if view.controls]), st.data())
def test_any_edits_leave_a_valid_state_and_name_what_they_refuse(view, data):
    names = st.sampled_from([*view.params.fields(), "nonsense"])
    edits = data.draw(st.dictionaries(names, TEXTS, max_size=4))
    state, refused = apply_edits(view, {}, edits)
    assert refused.keys() <= edits.keys()
    assert apply_edits(view, {}, state.values.as_text()) == (state, {})


def test_a_plus_sign_in_a_link_may_be_an_exponents():
    assert open_link(PAGES["period"], "?N=1e+5").given == {"N": "1e+5"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (wording.number(22_912), "22,900"),
        (wording.number(-1.5e-9), "−1.5×10⁻⁹"),
        (wording.number(0.99996), "1"),
        (wording.measured(14.3115, 0.123), "14.31 ± 0.12"),
        (wording.measured(22_912.4, 620), "22,910 ± 620"),
        (wording.population(2**17), "2¹⁷"),
    ],
)
def test_numbers_in_sentences(text, expected):
    assert text == expected
