"""A model's text: what is read, what is refused, and in which words."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cyclic_dash.models.expression import apply, name, number
from cyclic_dash.models.library import TEXTS
from cyclic_dash.models.model import Model, Reaction
from cyclic_dash.models.notation import Misspelt, read_formula, write_formula
from cyclic_dash.models.operations import FUNCTIONS
from cyclic_dash.models.text import read_model, write_model

PLAIN = "2 A -> B; mu*A^2\nB -> ; B\nmu = 0.5\nA = 3"


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "; ") + ";",
        PLAIN.replace("->", "→").replace("^", "**"),
        PLAIN.replace("->", "=>").replace("^2", "²").replace("*", " × "),
        PLAIN.replace("-> ;", "-> ∅;"),
        PLAIN.replace("-> ;", "-> 0;"),
        PLAIN.replace("2 A", "2A"),
        PLAIN.replace("2 A", "A + A"),
        PLAIN.replace("2 A", "2*A"),
        PLAIN.replace("mu*", "μ*"),
        PLAIN.replace("mu*", "µ *\n  "),
        PLAIN.replace("0.5\n", "0.5, "),
        PLAIN.replace(" ", "\u00a0\t"),
        f'model *pairs()\n# a -> b\n{PLAIN} // A = 4\n/* one\ntwo */ A is "#1; first"\nend',
        f"species A, B\nconst mu\n{PLAIN}",
    ],
)
def test_a_model_as_people_type_it(text):
    assert read_model(text) == read_model(PLAIN)


def test_a_count_and_a_name_are_told_from_an_exponent():
    model = read_model("2E1 -> 1e1 P; 2E1*E1; E1 = 1")
    assert (model.species, model.jumps) == (("E1", "P"), ((-2, 10),))
    assert model.rate_table(model.start, ()) == 20


def test_fixed_species_formulas_and_values_that_depend_on_others():
    model = read_model("in: $S -> X; k*S; X -> ; loss; loss := in*X; k = S/4; S = 2; X = 3*k")
    assert (model.species, model.constants, model.p) == (("X",), ("k", "S"), (0.5, 2))
    assert model.drift(model.start, model.p) == 1 - 1.5
    changed = model.with_values({"S": 8})
    assert (changed.p, changed.start) == ((2, 8), 6)
    assert model.with_values({"k": 7}).p == (7, 2)


def test_a_species_in_a_compartment_reads_as_a_concentration():
    model = read_model("species A in cell; A -> B; cell*A; cell = 4; A = 3")
    assert model.start.tolist() == [12, 0]
    assert model.readings(model.start, model.p).tolist() == [3, 0]
    assert model.drift(model.start, model.p).tolist() == [-12, 12]


def test_time_and_differential_equations():
    model = read_model("x' = cos(pi*time); x = -1")
    assert not model.autonomous
    assert model.drift(model.start, (), 1.0) == -1
    assert read_model("x' = time; time = 2").autonomous


@pytest.mark.parametrize(
    ("text", "line", "word", "remedy"),
    [
        ("A -> B; k2*A\nk = 1; A = 1", 1, "k2", "Did you mean k?"),
        ("A = 1\n\n/* \n */\nA -> B; Beta*A\nbeta = 1", 5, "Beta", "Did you mean beta?"),
        ("A -> B; sin(t)", 1, "t", "Did you mean time?"),
        ("Rock -> B; Rock\nRok = 1", 2, "Rok", "Spell them alike"),
        ("A -> B; 2A", 1, "A", "Put * between"),
        ("A -> B; k*A\nk = 0,5", 2, ",", "Write 0.5"),
        ("A -> B; A*(1 + B", 1, "(", "Add “)”"),
        ("A -> B; A)", 1, ")", "Remove it"),
        ("A -> B; A*", 1, "*", "missing"),
        ("A -> B; ex(A)", 1, "ex", "Did you mean exp"),
        ("A -> B; exp(A, 2)", 1, "exp", "takes 1 argument"),
        ("A -> B; 0 < A < 1", 1, "<", "&&"),
        ("A -> B; A % 2", 1, "%", "The operators are"),
        ("A -> B; 1e999", 1, "1e999", "too large"),
        ("A -> B\nA = 1", 1, "A -> B", "has no rate"),
        ("A -> B; A = 1", 1, "A -> B", "has no rate"),
        ("A -> B -> C; A", 1, "A -> B -> C", "not one reaction"),
        ("A <-> B; A", 1, "<->", "each direction"),
        ("A - B -> C; A", 1, "A - B", "not a species"),
        ("A -> B; A\nA = 1\nA = 2", 3, "A", "line 2"),
        ("A -> B; a\na := b\nb := 2*a", 2, "a", "depends on itself"),
        ("A -> B; A\nB := 2", 1, "B", "write $B"),
        ("A -> B; k\nk = log(-1)", 2, "k", "finite"),
        ('import "other.txt"\nA -> B; A', 1, "import", "can't open files"),
        ("A -> B; A\nE: at (time > 2): A = 1", 2, "at", "events"),
        ("A -> B; __import__('os')", 1, "__import__", "not a function"),
        ("k = 1", 0, "", "Add a reaction"),
    ],
)
def test_an_error_gives_the_line_the_word_and_the_remedy(text, line, word, remedy):
    with pytest.raises(Misspelt) as error:
        read_model(text)
    assert (error.value.line, error.value.word) == (line, word)
    assert word in str(error.value)
    assert remedy in str(error.value)


@pytest.mark.parametrize(
    ("text", "limit", "message"),
    [
        (lambda n: "\n".join(f"-> X{k}; 1" for k in range(n)), 64, "64 species"),
        (lambda n: "-> X; 1\n" * n, 256, "256 reactions"),
        (lambda n: "-> X; 1 #".ljust(n, "x"), 65_536, "64 kB"),
        (lambda n: "-> X; " + "(" * n + "1" + ")" * n, 64, "64 deep"),
        (lambda n: "-> X; " + "-" * n + "1", 64, "64 deep"),
        (lambda n: "-> X; " + "1^" * n + "1", 64, "64 deep"),
        (lambda n: "-> X; " + "abs(" * n + "1" + ")" * n, 64, "64 deep"),
    ],
)
def test_each_limit_is_reached_and_not_passed(text, limit, message):
    model = read_model(text(limit))
    assert read_model(write_model(model)) == model
    with pytest.raises(Misspelt, match=message):
        read_model(text(limit + 1))


@pytest.mark.parametrize("title", TEXTS)
def test_the_library_prints_and_reads_back(title):
    model = read_model(TEXTS[title])
    assert read_model(write_model(model)) == model


SPECIES = ("A", "E1", "μ_2", "end", "exp")
BINARY = ["+", "-", "*", "/", "^", "<", ">=", "==", "&&", "||", "min", "max"]
FORMULAS = st.recursive(
    st.sampled_from([*SPECIES, "k", "time"]).map(name) | st.floats(-1e300, 1e300).map(number),
    lambda inner: (
        st.builds(apply, st.sampled_from(BINARY), inner, inner)
        | st.builds(apply, st.sampled_from(["negative", "!", *FUNCTIONS][:6]), inner)
        | st.builds(apply, st.just("piecewise"), inner, inner, inner)
    ),
    max_leaves=8,
)
SIDES = st.dictionaries(
    st.sampled_from([*SPECIES, "k"]), st.sampled_from([1, 2, 0.5, 1e-7]), max_size=3
).map(lambda counts: tuple(counts.items()))


@given(FORMULAS)
def test_a_formula_prints_and_reads_back(formula):
    assert read_formula(write_formula(formula)) is formula


@settings(max_examples=40)
@given(st.lists(st.builds(Reaction, SIDES, SIDES, FORMULAS), max_size=3), FORMULAS)
def test_a_model_prints_and_reads_back(reactions, formula):
    first = Reaction(tuple((each, 1) for each in (*SPECIES, "k")), (), name("f"), "first")
    values = {"k": number(-2.5), "A": apply("/", name("k"), -3), "cell": number(2)}
    model = Model(
        SPECIES, (first, *reactions), values, {"f": formula}, frozenset("k"), {"A": "cell"}
    )
    assert read_model(write_model(model)) == model


WORDS = [*"AB k2.e5()+-*/^;,:=$'#\"\n\\<&!∅→²", "->", ":=", "min", "/*", "species ", " in ", "end"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(WORDS) | st.characters(), max_size=8), st.integers(0, len(PLAIN)))
def test_any_text_is_a_model_or_gets_a_message(words, place):
    try:
        model = read_model(PLAIN[:place] + "".join(words) + PLAIN[place:])
    except Misspelt as error:
        reason = error.reason
    else:
        assert read_model(write_model(model)) == model
        reason = "none"
    assert reason


def test_a_fence_of_markdown_is_ignored():
    assert read_model("```antimony\nA -> B; A\n```").species == ("A", "B")
