"""Unlike models, each written twice: as text for the product, and in Python for the checks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cyclic_dash.models.text import read_model


@dataclass(frozen=True, eq=False)
class Specimen:
    name: str
    text: str
    # From the densities to each reaction's reactants, products and rate.
    reactions: Callable
    # The start, by species.
    start: dict
    # A time in which something happens, and a number of individuals to the unit that suits it.
    duration: float
    size: float
    # From theory or the literature. A count of None is a continuum.
    attractor: str
    equilibria: int | None
    stable: int
    period: float | None = None
    # A parameter to vary, its window, and the folds and Hopf points in there.
    branch: tuple | None = None

    @cached_property
    def model(self):
        return read_model(self.text)

    @cached_property
    def x0(self):
        return np.array(list(self.start.values()), dtype=float)

    def _counts(self, side):
        rows = self.reactions(*self.x0)
        return np.array([[row[side].split().count(s) for s in self.start] for row in rows])

    @cached_property
    def reactants(self):
        """Shape (reactions, species)."""
        return self._counts(0)

    @cached_property
    def jumps(self):
        return self._counts(1) - self.reactants

    def rates(self, x):
        return np.array(np.broadcast_arrays(*(row[2] for row in self.reactions(*x)), x[0])[:-1])

    def drift(self, x):
        return self.jumps.T @ self.rates(x)

    def propensities(self, counts):
        """At one state. A reaction that lacks its reactants can't fire."""
        able = (np.asarray(counts) >= self.reactants).all(axis=1)
        return self.size * self.rates(np.asarray(counts) / self.size) * able


def _cycle_of_five(*x):
    names = "ABCDE"
    wins = [(i, (i + k) % 5) for k in (1, 3) for i in range(5)]
    changes = [(i, j) for i in range(5) for j in range(5) if i != j]
    return [(f"{names[i]} {names[j]}", f"{names[j]} {names[j]}", x[i] * x[j]) for i, j in wins] + [
        (names[i], names[j], 0.01 * x[i]) for i, j in changes
    ]


def _three_in_a_cycle(mu):
    def reactions(*x):
        pairs = [("A", "B", x[0], x[1]), ("B", "C", x[1], x[2]), ("C", "A", x[2], x[0])]
        wins = [(f"{i} {j}", f"{j} {j}", a * b * (1 + b / 2)) for i, j, a, b in pairs]
        there = [(i, j, mu * a) for i, j, a, _ in pairs]
        return wins + there + [(j, i, mu * b) for i, j, _, b in pairs]

    return reactions


_THREE = """
A + B -> 2B; A*B*(1 + beta*B); B + C -> 2C; B*C*(1 + beta*C); C + A -> 2A; C*A*(1 + beta*A)
A -> B; mu*A; B -> C; mu*B; C -> A; mu*C; B -> A; mu*B; C -> B; mu*C; A -> C; mu*A
beta = 1/2; A = 0.5; B = 0.25; C = 0.25
"""
_FIVE = "\n".join(
    f"{reactants.replace(' ', ' + ')} -> {products.replace(' ', ' + ')}; "
    + (reactants.replace(" ", "*") if " " in reactants else f"mu*{reactants}")
    for reactants, products, _ in _cycle_of_five(*np.ones(5))
)
_STAGES = [f"S{k}" for k in range(20)]

ZOO = [
    Specimen(
        "immigration and death",
        "-> X; k; X -> ; X/2; k = 5; X = 0",
        lambda x: [("", "X", 5), ("X", "", x / 2)],
        {"X": 0},
        duration=3,
        size=1,
        attractor="fixed point",
        equilibria=1,
        stable=1,
        branch=("k", (1, 9), [], []),
    ),
    Specimen(
        "annihilation",
        "2A -> ∅; A^2; A = 5",
        lambda a: [("A A", "", a * a)],
        {"A": 5},
        duration=0.3,
        size=1,
        attractor="fixed point",
        equilibria=1,
        stable=0,
    ),
    Specimen(
        "explosion",
        "X -> 2X; X; X -> 0; X/4; X = 3",
        lambda x: [("X", "X X", x), ("X", "", x / 4)],
        {"X": 3},
        duration=1.5,
        size=1,
        attractor="unbounded",
        equilibria=1,
        stable=0,
    ),
    Specimen(
        "thermostat",
        "-> X; max(0, 3 - X); X -> ; X*(1/2 + abs(X - 1)); X = 2",
        lambda x: [("", "X", np.maximum(0, 3 - x)), ("X", "", x * (0.5 + abs(x - 1)))],
        {"X": 2},
        duration=1,
        size=10,
        attractor="fixed point",
        equilibria=1,
        stable=1,
    ),
    Specimen(
        "Schlögl",
        "-> X; c; X -> ; 11*X; 2X -> 3X; 6*X^2; 3X -> 2X; X^3; c = 6; X = 2.5",
        lambda x: [
            ("", "X", 6),
            ("X", "", 11 * x),
            ("X X", "X X X", 6 * x**2),
            ("X X X", "X X", x**3),
        ],
        {"X": 2.5},
        duration=1,
        size=20,
        attractor="fixed point",
        equilibria=3,
        stable=2,
        branch=("c", (4, 8), [6 - 2 / math.sqrt(27), 6 + 2 / math.sqrt(27)], []),
    ),
    Specimen(
        "isomers",
        "A -> B; k*A; B -> A; 3*B; k = 1; A = 90; B = 10",
        lambda a, b: [("A", "B", a), ("B", "A", 3 * b)],
        {"A": 90, "B": 10},
        duration=0.4,
        size=1,
        attractor="fixed point",
        equilibria=1,
        stable=1,
        branch=("k", (0.5, 5), [], []),
    ),
    Specimen(
        "decay chain",
        "A -> B; A; B -> C; 2*B; A = 1",
        lambda a, b, c: [("A", "B", a), ("B", "C", 2 * b)],
        {"A": 1, "B": 0, "C": 0},
        duration=2,
        size=20,
        attractor="fixed point",
        equilibria=1,
        stable=1,
    ),
    Specimen(
        "epidemic",
        "S + I -> 2I; 0.1*S*I; I -> R; I; S = 28; I = 2",
        lambda s, i, r: [("S I", "I I", 0.1 * s * i), ("I", "R", i)],
        {"S": 28, "I": 2, "R": 0},
        duration=3,
        size=1,
        attractor="fixed point",
        equilibria=None,
        stable=0,
    ),
    Specimen(
        "enzyme",
        "E + S -> C; E*S/10; C -> E + S; C; C -> E + P; 2*C; P -> S; k*P; k = 1/2; E = 5; S = 20",
        lambda e, s, c, p: [
            ("E S", "C", e * s / 10),
            ("C", "E S", c),
            ("C", "E P", 2 * c),
            ("P", "S", p / 2),
        ],
        {"E": 5, "S": 20, "C": 0, "P": 0},
        duration=2,
        size=1,
        attractor="fixed point",
        equilibria=1,
        stable=1,
        branch=("k", (0.1, 3), [], []),
    ),
    Specimen(
        "nanomolar switch",
        """-> U; a/(1 + (V/1e-9)^2); -> V; 4e-9/(1 + (U/1e-9)^2)
        U -> ; U; V -> ; V; a = 4e-9; U = 2e-9; V = 1e-9""",
        lambda u, v: [
            ("", "U", 4e-9 / (1 + (v / 1e-9) ** 2)),
            ("", "V", 4e-9 / (1 + (u / 1e-9) ** 2)),
            ("U", "", u),
            ("V", "", v),
        ],
        {"U": 2e-9, "V": 1e-9},
        duration=2,
        size=1e10,
        attractor="fixed point",
        equilibria=3,
        stable=2,
    ),
    Specimen(
        "predator and prey",
        "R -> 2R; R; R + F -> 2F; R*F; F -> ; F; R = 2; F = 1",
        lambda r, f: [("R", "R R", r), ("R F", "F F", r * f), ("F", "", f)],
        {"R": 2, "F": 1},
        duration=2,
        size=10,
        attractor="neutral orbit",
        equilibria=2,
        stable=0,
    ),
    Specimen(
        "Brusselator",
        "-> X; a; 2X + Y -> 3X; X^2*Y; X -> Y; b*X; X -> ; X; a = 1; b = 3; X = 1; Y = 1",
        lambda x, y: [("", "X", 1), ("X X Y", "X X X", x * x * y), ("X", "Y", 3 * x), ("X", "", x)],
        {"X": 1, "Y": 1},
        duration=3,
        size=10,
        attractor="limit cycle",
        equilibria=1,
        stable=0,
        period=7.15691992,
        branch=("b", (0.5, 4), [], [2]),
    ),
    Specimen(
        "Yang",
        _THREE + "mu = 1/216",
        _three_in_a_cycle(1 / 216),
        {"A": 0.5, "B": 0.25, "C": 0.25},
        duration=5,
        size=40,
        attractor="limit cycle",
        equilibria=1,
        stable=0,
        period=14.3115019,
        branch=("mu", (0.01, 0.05), [], [1 / 36]),
    ),
    Specimen(
        "Yang without mutation",
        _THREE + "mu = 0",
        _three_in_a_cycle(0),
        {"A": 0.5, "B": 0.25, "C": 0.25},
        duration=5,
        size=40,
        attractor="heteroclinic cycle",
        equilibria=4,
        stable=0,
    ),
    Specimen(
        "five in a cycle",
        _FIVE + "\nmu = 0.01; A = 0.4; B = 0.1; C = 0.2; D = 0.2; E = 0.1",
        _cycle_of_five,
        {"A": 0.4, "B": 0.1, "C": 0.2, "D": 0.2, "E": 0.1},
        duration=5,
        size=10,
        attractor="fixed point",
        equilibria=1,
        stable=1,
    ),
    Specimen(
        "Robertson",
        "A -> B; 0.04*A; 2B -> B + C; 3e7*B^2; B + C -> A + C; 1e4*B*C; A = 1",
        lambda a, b, c: [
            ("A", "B", 0.04 * a),
            ("B B", "B C", 3e7 * b * b),
            ("B C", "A C", 1e4 * b * c),
        ],
        {"A": 1, "B": 0, "C": 0},
        duration=40,
        size=30,
        attractor="fixed point",
        equilibria=1,
        stable=0,
    ),
    Specimen(
        "Oregonator",
        """-> X; 77.27*Y; X -> 2X; 77.27*X; X -> ; 77.27*X*(Y + 8.375e-6*X)
        Y -> ; (1 + X)*Y/77.27; -> Y; Z/77.27; -> Z; 0.161*X; Z -> ; 0.161*Z
        X = 1; Y = 2; Z = 3""",
        lambda x, y, z: [
            ("", "X", 77.27 * y),
            ("X", "X X", 77.27 * x),
            ("X", "", 77.27 * x * (y + 8.375e-6 * x)),
            ("Y", "", (1 + x) * y / 77.27),
            ("", "Y", z / 77.27),
            ("", "Z", 0.161 * x),
            ("Z", "", 0.161 * z),
        ],
        {"X": 1, "Y": 2, "Z": 3},
        duration=1,
        size=10,
        attractor="limit cycle",
        equilibria=2,
        stable=0,
        period=302.85804,
    ),
    Specimen(
        "chaotic food chain",
        """X -> 2X; X; X -> ; X^2; X + Y -> 2Y; 5*X*Y/(1 + 3*X); Y + Z -> 2Z; 0.1*Y*Z/(1 + 2*Y)
        Y -> ; 0.4*Y; Z -> ; 0.01*Z; X = 0.8; Y = 0.2; Z = 8""",
        lambda x, y, z: [
            ("X", "X X", x),
            ("X", "", x * x),
            ("X Y", "Y Y", 5 * x * y / (1 + 3 * x)),
            ("Y Z", "Z Z", 0.1 * y * z / (1 + 2 * y)),
            ("Y", "", 0.4 * y),
            ("Z", "", 0.01 * z),
        ],
        {"X": 0.8, "Y": 0.2, "Z": 8},
        duration=2,
        size=5,
        attractor="chaotic",
        equilibria=4,
        stable=0,
    ),
    Specimen(
        "twenty stages",
        "-> S0; 2\n"
        + "\n".join(f"{a} -> {b}; k*{a}" for a, b in zip(_STAGES, [*_STAGES[1:], ""], strict=True))
        + "\nk = 4",
        lambda *x: (
            [("", "S0", 2)]
            + [(a, b, 4 * n) for a, b, n in zip(_STAGES, [*_STAGES[1:], ""], x, strict=True)]
        ),
        dict.fromkeys(_STAGES, 0),
        duration=4,
        size=3,
        attractor="fixed point",
        equilibria=1,
        stable=1,
        branch=("k", (1, 8), [], []),
    ),
]
