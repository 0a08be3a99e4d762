import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cyclic_dash.studies.parsing import (
    Unreadable,
    format_number,
    parse_list,
    parse_number,
)

finite = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1/216", 1 / 216),
        ("2^17", 131072),
        ("2**17", 131072),
        ("2¹⁷", 131072),
        ("1E-6", 1e-6),
        ("5×10⁻³", 5e-3),
        ("0,01", 0.01),
        ("0,001", 0.001),
        ("−0.6", -0.6),
        ("-2^2", -4),
        ("25 %", 0.25),
        ("½", 0.5),
        ("131\u202f072", 131072),
        ("1,000,000", 1e6),
        ("\ufeff .5\n", 0.5),
    ],
)
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,000", "ambiguous"),
        ("1/0", "divides by zero"),
        ("9^9999", "too large"),
        ("1e-999", "too small"),
        ("1½", "mixed fraction"),
        ("nan", "not one number"),
        ("1 2", "not one number"),
        ("__import__('os')", "not one number"),
        ("", "a number is needed"),
        ("1" * 5000, "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_a_refusal_gives_its_cause(text, cause):
    with pytest.raises(Unreadable, match=cause):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "0.25,0.4,0.35",
        "0,25 0,4 0,35",
        "0,25; 0,4; 0,35",
        "0,25, 0,4, 0,35",
        "[0.25, 0.4, 0.35]",
        "0.25\r\n0.4\r\n0.35\r\n",
        "1/4\t40%\t.35",
    ],
)
def test_lists(text):
    assert parse_list(text) == (0.25, 0.4, 0.35)


@given(finite)
def test_a_number_survives_being_written(value):
    assert parse_number(format_number(value)) == value


@given(st.text() | st.text('0123456789.,;/^*eE+-% \t\n[]()"½²', max_size=24))
def test_any_text_gives_finite_numbers_or_a_reason(text):
    for parse in (lambda t: [[parse_number(t)]], lambda t: [parse_list(t)]):
        with contextlib.suppress(Unreadable):
            assert all(abs(value) < float("inf") for row in parse(text) for value in row)
