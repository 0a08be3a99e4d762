"""Formulas mean the same however they are evaluated, and their derivatives are exact."""

import gc
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cyclic_dash.models import expression
from cyclic_dash.models.calculus import gradients
from cyclic_dash.models.conservation import conservation_of
from cyclic_dash.models.expression import ZERO, apply, name
from cyclic_dash.models.notation import read_formula
from cyclic_dash.models.operations import CONDITIONS, FUNCTIONS, OPERATIONS
from cyclic_dash.models.papers import MORAN, PATCH
from cyclic_dash.models.program import assemble
from cyclic_dash.models.text import read_model
from cyclic_dash.solvers.kernels.interpreter import load, run

BY_HAND = {
    **{each: getattr(math, each, None) for each in FUNCTIONS},
    "abs": abs,
    "factorial": lambda a: math.factorial(int(a)),
    "negative": lambda a: -a,
    "!": lambda a: not a,
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": lambda a, b: math.pow(a, b),
    "min": lambda a, b: min(a, b),
    "max": lambda a, b: max(a, b),
    "<": lambda a, b: a < b,
    "<=": lambda a, b: a <= b,
    ">": lambda a, b: a > b,
    ">=": lambda a, b: a >= b,
    "==": lambda a, b: a == b,
    "!=": lambda a, b: a != b,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
    "piecewise": lambda a, condition, b: a if condition else b,
}


def arguments_of(operation):
    count = 1 if operation in FUNCTIONS else BY_HAND[operation].__code__.co_argcount
    samples = [
        (0.3, 2.5, 4.0),
        (0.7, 0.0, 4.0),
        (3.0, 3.0, 1.0),
        (-0.4, 5.0, 1.0),
        (1.7, -0.6, 2.0),
    ]
    for sample in samples:
        try:
            yield sample[:count], float(BY_HAND[operation](*sample[:count]))
        except (ValueError, ZeroDivisionError):
            continue


def interpreted(program, x):
    machine = load(program, ())
    machine.registers[: len(x)] = x
    run(machine.code, machine.registers)
    return machine.registers[machine.outputs]


@pytest.mark.parametrize("operation", OPERATIONS)
def test_each_operation_has_its_value_and_its_slope(operation):
    cases = [case for case in arguments_of(operation) if operation != "factorial" or case[0][0] > 0]
    assert len(cases) >= 2
    for x, expected in cases:
        names = ["a", "b", "c"][: len(x)]
        formula = apply(operation, *map(name, names))
        program = assemble([formula], names)
        assert [*program(x), *interpreted(program, x)] == pytest.approx([expected] * 2, rel=1e-14)
        if x[0] == 3 or 0 in x or operation in CONDITIONS or (operation == "^" and x[0] < 0):
            continue
        (gradient,) = gradients([formula], names)
        slopes = assemble([gradient.get(each, ZERO) for each in names], names)(x)
        by_hand = BY_HAND[operation]
        differences = [
            (by_hand(*(x + h)) - by_hand(*(x - h))) / 2e-6 for h in 1e-6 * np.eye(len(x))
        ]
        assert slopes == pytest.approx(differences, rel=1e-7, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2*3^2", 19),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1*4", 2),
        ("8/4/2 - 1 - 1", -1),
        ("2×10⁻³ − 1e-3", 1e-3),
        ("ln(exp(2)) + pow(2, 3) + min(3, 1, 2)", 11),
        ("piecewise(1, 2 < 1, 5, 1 < 2 && !(3 == 4), 9)", 5),
    ],
)
def test_a_formula_reads_as_in_mathematics(text, value):
    assert assemble([read_formula(text)], ())(()) == pytest.approx([value])


def test_a_hill_function_has_slopes_at_zero():
    model = read_model("-> X; X^h/(1 + X^h); h = 2")
    assert model.jacobian([0.0], model.p) == 0
    (gradient,) = gradients(model.rate_formulas, ["h"])
    assert model.program(gradient.values())((0.0, 0.0), model.p) == [0]


def test_formulas_that_use_each_other_share_their_work():
    doublings = "\n".join(f"f{k + 1} := (f{k} + f{k})/2" for k in range(1500))
    model = read_model(f"X -> ; f1500; f0 := X^2; X = 3\n{doublings}")
    assert len(model.rates.body) == 3001
    assert model.jacobian(model.start, ()) == -6


def test_the_longest_sum_does_not_recurse():
    model = read_model("X -> ; X" + "+X" * 30_000)
    assert model.drift([2.0], ()) == -60_002


def test_a_model_leaves_nothing_behind():
    def living_after(numbers):
        for k in numbers:
            model = read_model(f"A{k} -> B; {k + 0.123}*A{k}^2; A{k} = 1")
            assert model.jacobian(model.start, ())[1, 0] == 2 * (k + 0.123)
        del model
        gc.collect()
        return len(expression._living)

    # The latest few programs are kept.
    before = living_after(range(40))
    assert living_after(range(40, 80)) <= before


@given(st.lists(st.lists(st.integers(-2, 2), min_size=5, max_size=5), max_size=6))
def test_the_laws_are_the_whole_null_space_of_the_jumps(jumps):
    found, matrix = conservation_of(jumps, 5), np.reshape(jumps, (-1, 5))
    assert not (matrix @ found.laws.T).any()
    assert np.linalg.matrix_rank(np.vstack([matrix, found.laws])) == 5
    assert len(found.laws) + len(found.free) == 5
    assert found.link @ matrix[:, found.free].T == pytest.approx(matrix.T)


def test_laws_are_totals_where_they_can_be():
    model = read_model("E + S -> C; E*S; C -> E + P; C; 0.1 X -> 0.3 Y; X")
    assert model.conservation.laws.tolist() == [
        [1, 0, 1, 0, 0, 0],
        [0, 1, 1, 1, 0, 0],
        [0, 0, 0, 0, 3, 1],
    ]


def test_symmetry_is_found_however_the_rates_are_written():
    assert MORAN.cyclic
    assert not PATCH.cyclic
    assert read_model("A -> B; A*(1 + B); B -> A; A*B + B").cyclic
    assert not read_model("A -> B; A*(1 + B); B -> A; A*B + 1.0000001*B").cyclic
