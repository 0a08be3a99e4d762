"""Pseudo-arclength continuation of the curve G(u) = 0, where G has one equation too few.

A step goes along the tangent, and Newton's method returns to the curve at right angles to it, so
a fold is no obstacle. Coordinates are those of `axes`, and the last few are parameters.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.axes import LINEAR_STEP, Axes, straight_on
from cyclic_dash.solvers.continuation.work import Work

# G and its derivative at u. The derivative is a matrix, or a function that solves the equations
# in which that matrix has gained a last row: solve(row, right-hand sides).
System = Callable[[Array], tuple[Array, Any]]
Ending = Literal[
    "window", "loop", "extinction", "unbounded", "double zero", "Hopf", "infinite period",
    "kink", "no convergence", "budget",
]  # fmt: skip
# Why a curve may not go on to a point, if it may not.
Barrier = Callable[[Array], Ending | None]
# From a point and a small change, to the changed point.
Move = Callable[[Array, Array], Array]

# Newton's method squares its error, so a correction this small is the last that matters.
SETTLED = 1e-7
# The angle that a step aims to turn through, in radians.
TURN = 0.1
SHORTEST_STEP = 1e-8
# Two curves that pass closer than this are taken to cross.
CROSSING = 1e-6
MOST_STEPS = 2500


class Node(NamedTuple):
    point: Array
    tangent: Array
    # The sign of det(G′; tangent). It flips where another curve crosses, or on a jump to one.
    orientation: float = 0.0


@np.errstate(all="ignore")
def correct(system: System, guess: Array, normal: Array, move: Move = straight_on) -> Node | None:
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
        point, size = move(point, -change), _length(change)
        if size < SETTLED:
            return Node(point, tangent / _length(tangent), float(np.sign(orientation)))
        if not size < last:
            return None
        last = size
    return None


def advance(
    system: System,
    node: Node,
    step: float,
    axes: Axes,
    *,
    barrier: Barrier = lambda point: None,
    shortest: float = SHORTEST_STEP,
    move: Move = straight_on,
) -> tuple[Node, float] | Ending:
    """The next node and the step to try after it, or why there is none.

    A step that would leave the window is cut short at its edge. One that meets the barrier is
    halved until it does not, which closes in on the barrier and rounds any sharp turn before it.
    """
    ending: Ending = "no convergence"
    while step >= shortest:
        guess, normal, taken = move(node.point, step * node.tangent), node.tangent, step
        ahead = correct(system, guess, normal, move) if axes.holds(guess) else None
        beyond = ahead.point if ahead else guess
        if not axes.holds(beyond):
            guess, normal, fraction = axes.exit(node.point, beyond)
            if fraction * step < SHORTEST_STEP:
                return "window"
            ahead, taken = correct(system, guess, normal, move), fraction * step
        if ahead and (blocked := barrier(ahead.point)):
            ending = blocked
        elif ahead and axes.holds(ahead.point):
            bend = max(_length(ahead.tangent - node.tangent), _length(ahead.point - guess) / taken)
            jumped = ahead.orientation * node.orientation < 0 and taken > CROSSING
            if bend < 2 * TURN and not jumped:
                return ahead, step * TURN / max(bend, TURN / 2)
        step = taken / 2
    # Where the barrier is also a crossing, Newton's method may fail just short of it.
    return barrier(node.point + 10 * CROSSING * node.tangent) or ending


def _length(vector: Array) -> float:
    return float(vector @ vector) ** 0.5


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

    def with_node(self, k: int, node: Node) -> "Curve":
        """One more, between node k and the next."""
        points = np.insert(self.points, k + 1, node.point, axis=0)
        tangents = np.insert(self.tangents, k + 1, node.tangent, axis=0)
        return Curve(self.system, points, tangents, self.endings)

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
    axes: Axes,
    barrier: Barrier,
    copies: Callable[[Array], list[Array]],
) -> Work[Curve | None]:
    """The curve through a point, in both directions. None if no step can be taken.

    `copies` gives a vector's images under a symmetry. A loop is closed at any image of its start.
    """
    yield None
    with np.errstate(all="ignore"):
        derivative = np.nan_to_num(system(seed)[1], posinf=0, neginf=0)
    start = correct(system, seed, np.linalg.svd(derivative)[2][-1])
    if start is None:
        return None
    homes = list(map(Node, copies(start.point), copies(start.tangent)))
    onward, last = yield from _walk(system, start, axes, barrier, homes)
    back, first = [start], last
    if last != "loop":
        reverse = Node(start.point, -start.tangent, -start.orientation)
        back, first = yield from _walk(system, reverse, axes, barrier, [])
    points = [node.point for node in [*back[:0:-1], *onward]]
    tangents = [-node.tangent for node in back[:0:-1]] + [node.tangent for node in onward]
    if len(points) < 2:
        return None
    return Curve(system, np.array(points), np.array(tangents), (first, last))


def _walk(
    system: System, start: Node, axes: Axes, barrier: Barrier, homes: list[Node]
) -> Work[tuple[list[Node], Ending]]:
    nodes, step = [start], LINEAR_STEP / 4
    for _ in range(MOST_STEPS):
        here = nodes[-1]
        step = min(step, max(axes.longest_step(here.point, here.tangent), 2 * SHORTEST_STEP))
        outcome = advance(system, here, step, axes, barrier=barrier)
        if outcome == "no convergence" and (leap := _leap(system, nodes, axes, barrier)):
            nodes, here, outcome = leap[:-1], leap[-2], (leap[-1], 10 * CROSSING)
        if isinstance(outcome, str):
            return nodes, outcome
        ahead, step = outcome
        for home in homes if len(nodes) > 3 else ():
            if _steps_over(home, here, ahead):
                return [*nodes, home], "loop"
        nodes.append(ahead)
        yield None
    return nodes, "budget"


def _leap(system: System, nodes: list[Node], axes: Axes, barrier: Barrier) -> list[Node] | None:
    """A node that falls on a crossing has no tangent. Go back a little, and step right over it."""
    for distance in (10 * CROSSING, 300 * CROSSING):
        gaps = (_length(node.point - nodes[-1].point) for node in nodes[::-1])
        back, gap = next(((k, gap) for k, gap in enumerate(gaps) if gap > distance), (0, 0.0))
        last = nodes[-1 - back]
        guess = last.point + (gap + distance) * last.tangent
        ahead = correct(system, guess, last.tangent) if back else None
        if ahead and axes.holds(ahead.point) and not barrier(ahead.point):
            miss = _length(ahead.point - guess) / (gap + distance)
            if max(miss, _length(ahead.tangent - last.tangent)) < TURN / 10:
                return [*nodes[:-back], ahead]
    return None


def _steps_over(home: Node, here: Node, ahead: Node) -> bool:
    if home.tangent @ here.tangent < 0.9:
        return False
    detour = _length(home.point - here.point) + _length(ahead.point - home.point)
    return detour < 1.01 * _length(ahead.point - here.point)
