"""Pseudo-arclength continuation of the curve G(u) = 0, where G has one equation too few.

A step goes along the tangent, and Newton's method returns to the curve at right angles to it, so
a fold is no obstacle. Coordinates are scaled to be of order one. The last few are
parameters, whose window is from 0 to 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from cyclic_dash.models.model import Array

# G and its derivative at u. The derivative is a matrix, or a function that solves the equations
# in which that matrix has gained a last row: solve(row, right-hand sides).
System = Callable[[Array], tuple[Array, Any]]
Ending = Literal[
    "window", "loop", "extinction", "unbounded", "double zero", "Hopf", "infinite period",
    "no convergence", "budget",
]  # fmt: skip
# Why a curve may not go on to a point, if it may not.
Barrier = Callable[[Array], Ending | None]

# Newton's method squares its error, so a correction this small is the last that matters.
SETTLED = 1e-7
# The angle that a step aims to turn through, in radians.
TURN = 0.1
LONGEST_STEP = 0.025
SHORTEST_STEP = 1e-8
# Two curves that pass closer than this are taken to cross.
CROSSING = 1e-6
MOST_STEPS = 1500


class Node(NamedTuple):
    point: Array
    tangent: Array
    # The sign of det(G′; tangent). It flips where another curve crosses, or on a jump to one.
    orientation: float = 0.0


def correct(system: System, guess: Array, normal: Array) -> Node | None:
    """Where the curve meets the plane through `guess` with the given normal."""
    point, last = guess, 1.0
    sides = np.zeros((len(guess), 2))
    sides[-1, 1] = 1
    for _ in range(8):
        sides[:-1, 0], derivative = system(point)
        try:
            if callable(derivative):
                solved, orientation = derivative(normal, sides), 0.0
            else:
                matrix = np.concatenate([derivative, normal[None]])
                solved, orientation = np.linalg.solve(matrix, sides), np.linalg.det(matrix)
        except np.linalg.LinAlgError:
            return None
        change, tangent = solved.T
        point, size = point - change, _length(change)
        if size < SETTLED:
            return Node(point, tangent / _length(tangent), np.sign(orientation))
        if not size < last:
            return None
        last = size
    return None


def advance(
    system: System,
    node: Node,
    step: float,
    *,
    parameters: int,
    barrier: Barrier = lambda point: None,
    shortest: float = SHORTEST_STEP,
) -> tuple[Node, float] | Ending:
    """The next node and the step to try after it, or why there is none.

    A step that would leave the window is cut short at its edge. One that meets the barrier is
    halved until it does not, which closes in on the barrier and rounds any sharp turn before it.
    """
    ending: Ending = "no convergence"
    while step >= shortest:
        guess, normal, taken = node.point + step * node.tangent, node.tangent, step
        ahead = correct(system, guess, normal) if _within(guess, parameters) else None
        beyond = ahead.point if ahead else guess
        if not _within(beyond, parameters):
            guess, normal, fraction = _at_edge(node.point, beyond, parameters)
            if fraction * step < shortest:
                return "window"
            ahead, taken = correct(system, guess, normal), fraction * step
        if ahead and (blocked := barrier(ahead.point)):
            ending = blocked
        elif ahead and _within(ahead.point, parameters):
            bend = max(_length(ahead.tangent - node.tangent), _length(ahead.point - guess) / taken)
            jumped = ahead.orientation * node.orientation < 0 and taken > CROSSING
            if bend < 2 * TURN and not jumped:
                return ahead, step * TURN / max(bend, TURN / 2)
        step = taken / 2
    # Where the barrier is also a crossing, Newton's method may fail just short of it.
    return barrier(node.point + 10 * CROSSING * node.tangent) or ending


def _length(vector: Array) -> float:
    return float(vector @ vector) ** 0.5


def _within(point: Array, parameters: int) -> bool:
    return all(-1e-12 <= value <= 1 + 1e-12 for value in point[-parameters:].tolist())


def _at_edge(inside: Array, outside: Array, parameters: int) -> tuple[Array, Array, float]:
    """Where the line between two points leaves the window, the normal there, and how far along."""
    change = outside - inside
    fraction, axis = min(
        ((np.clip(outside[k], 0, 1) - inside[k]) / change[k], k)
        for k in range(-parameters, 0)
        if not 0 <= outside[k] <= 1 and change[k]
    )
    guess, normal = inside + fraction * change, np.zeros_like(inside)
    guess[axis], normal[axis] = round(guess[axis]), np.sign(change[axis])
    return guess, normal, float(fraction)


@dataclass(frozen=True)
class Curve:
    """`points` and `tangents` have shape (nodes, coordinates)."""

    system: System
    points: Array
    tangents: Array
    endings: tuple[Ending, Ending]

    def between(self, k: Any, fraction: Any) -> Array:
        """Hermite's cubic from node k to the next, a fraction of the way along their chord."""
        first, chord = self.points[k], self.points[k + 1] - self.points[k]
        square = (chord * chord).sum(axis=-1, keepdims=True)
        leaving, arriving = (
            tangent * square / (tangent * chord).sum(axis=-1, keepdims=True) - chord
            for tangent in (self.tangents[k], self.tangents[k + 1])
        )
        s = np.asarray(fraction)[..., None]
        return first + s * chord + s * (1 - s) * ((1 - s) * leaving - s * arriving)

    def node_at(self, k: int, fraction: float) -> Node:
        """At a crossing Newton's method fails, but steps are so short there that none is needed."""
        chord = self.points[k + 1] - self.points[k]
        guess, length = self.between(k, fraction), _length(chord)
        node = correct(self.system, guess, chord / length)
        if node and _length(node.point - guess) < 0.01 * length:
            return node
        return Node(guess, chord / length)

    def locate(self, k: int, test: Callable[[Node], float]) -> tuple[float, Node]:
        """The zero of a test that changes sign between node k and the next, and its fraction."""

        def along(fraction: float) -> float:
            return test(self.node_at(k, fraction))

        first, last = along(0), along(1)
        # A zero at a node can fall to either side of it, by rounding.
        bracketed = first * last < 0
        fraction = brentq(along, 0, 1, xtol=1e-10) if bracketed else float(abs(last) < abs(first))
        return fraction, self.node_at(k, fraction)

    def passes(self, points: Array) -> Array:
        """Which of the points, of shape (points, coordinates), lie on this curve."""
        chords = np.diff(self.points, axis=0)
        squares = (chords * chords).sum(axis=1)
        offsets = points[:, None] - self.points[:-1]
        along = np.einsum("pkc,kc->pk", offsets, chords)
        fractions = np.clip(along / squares, 0, 1)
        apart = np.einsum("pkc,pkc->pk", offsets, offsets)
        k = (apart + fractions * (fractions * squares - 2 * along)).argmin(axis=1)
        nearest = self.between(k, fractions[np.arange(len(points)), k])
        return np.linalg.norm(points - nearest, axis=1) < CROSSING + 4e-3 * np.sqrt(squares[k])


def trace(
    system: System,
    seed: Array,
    *,
    parameters: int,
    barrier: Barrier = lambda point: None,
    copies: Callable[[Array], list[Array]] = lambda vector: [vector],
) -> Curve | None:
    """The curve through a point, in both directions. None if no step can be taken.

    `copies` gives a vector's images under a symmetry. A loop is closed at any image of its start.
    """
    start = correct(system, seed, np.linalg.svd(system(seed)[1])[2][-1])
    if start is None:
        return None
    homes = list(map(Node, copies(start.point), copies(start.tangent)))
    onward, last = _walk(system, start, parameters, barrier, homes)
    back, first = [start], last
    if last != "loop":
        reverse = Node(start.point, -start.tangent, -start.orientation)
        back, first = _walk(system, reverse, parameters, barrier, [])
    points = [node.point for node in [*back[:0:-1], *onward]]
    tangents = [-node.tangent for node in back[:0:-1]] + [node.tangent for node in onward]
    if len(points) < 2:
        return None
    return Curve(system, np.array(points), np.array(tangents), (first, last))


def _walk(
    system: System, start: Node, parameters: int, barrier: Barrier, homes: list[Node]
) -> tuple[list[Node], Ending]:
    nodes, step = [start], LONGEST_STEP / 4
    while len(nodes) < MOST_STEPS:
        here = nodes[-1]
        # Far from the origin steps may grow, so that an escape to infinity is soon seen.
        step = min(step, LONGEST_STEP * max(1, _length(here.point[:-parameters]) ** 2))
        outcome = advance(system, here, step, parameters=parameters, barrier=barrier)
        if isinstance(outcome, str):
            return nodes, outcome
        ahead, step = outcome
        for home in homes if len(nodes) > 3 else ():
            if _steps_over(home, here, ahead):
                return [*nodes, home], "loop"
        nodes.append(ahead)
    return nodes, "budget"


def _steps_over(home: Node, here: Node, ahead: Node) -> bool:
    if home.tangent @ here.tangent < 0.9:
        return False
    detour = _length(home.point - here.point) + _length(ahead.point - home.point)
    return detour < 1.01 * _length(ahead.point - here.point)


def project(system: System, starts: Array, *, parameters: int) -> Array:
    """The regular solutions within the window that Newton's shortest steps reach from the starts.

    All are corrected at once: `system` takes and returns arrays with a leading axis of points.
    """
    points, found = starts, [starts[:0]]
    for _ in range(24):
        residual, derivative = system(points)
        gram = derivative @ derivative.mT
        # The ridge keeps a singular matrix from failing the whole batch.
        gram += (1e-14 * gram + 1e-60) * np.eye(gram.shape[-1])
        change = (derivative.mT @ np.linalg.solve(gram, residual[..., None]))[..., 0]
        size = np.linalg.norm(change, axis=1)
        before, points = points, points - change / np.maximum(size, 1)[:, None]
        # Outside its window a model may have poles. A start that only presses on the edge is lost.
        points[:, -parameters:] = np.clip(points[:, -parameters:], 0, 1)
        free = np.linalg.norm(points - before, axis=1) > 0.02 * np.minimum(size, 1)
        settled = size < 1e-10
        singular_values = np.linalg.svd(derivative[settled], compute_uv=False)
        regular = singular_values[:, -1] > 1e-8 * singular_values[:, 0]
        found.append(points[settled][regular & (abs(residual[settled]).max(axis=1) < 1e-7)])
        points = points[~settled & free]
        if not len(points):
            break
    return np.concatenate(found)
