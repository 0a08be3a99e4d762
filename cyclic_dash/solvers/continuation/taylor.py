"""Local expansions about an equilibrium: its series in a parameter, and Hopf's normal form.

Rates are plain arithmetic, so they can be evaluated round a small circle of complex arguments.
By Cauchy's formula, the Fourier coefficients of those values are the Taylor coefficients. For
polynomial rates they are exact.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array, Components, Constants, Model

CIRCLE = np.exp(2j * np.pi * np.arange(16) / 16)
# Small enough to stay clear of a rational rate's poles, and large enough to keep 12 digits.
RADIUS = 0.05


def _coefficient(function: Callable[[Array], Array], order: int, radius: float) -> Array:
    """Of t^order. The function puts its values for an array of t on its last axis."""
    return function(radius * CIRCLE) @ CIRCLE**-order / (len(CIRCLE) * radius**order)


def equilibrium_series(
    model: Model, constants: Callable[[Array], Components], point: Array, order: int
) -> Array:
    """The x_k of x(t) = Σ x_k t^k, an equilibrium that is at `point` when t = 0, as rows.

    By implicit differentiation: J x_k cancels the term in t^k that the lower orders leave over.
    Raises LinAlgError at a bifurcation, where there is no such series.
    """
    jacobian = model.free_jacobian(point, constants(np.zeros(())))
    terms = [np.asarray(point, dtype=float)]

    def drift(t: Array) -> Array:
        return model.drift(np.polynomial.polynomial.polyval(t, np.array(terms)), constants(t))

    for k in range(1, order + 1):
        # Near a bifurcation the terms grow fast, and the circle must shrink to match.
        radius = RADIUS / max([1, *(abs(terms[j]).max() ** (1 / j) for j in range(1, k))])
        left_over = _coefficient(drift, k, radius).real[: len(jacobian)]
        terms.append(_whole(model, -np.linalg.solve(jacobian, left_over)))
    return np.array(terms)


def _whole(model: Model, offset: Array) -> Array:
    """An offset in the independent densities, as one in all of them."""
    return np.append(offset, -offset.sum()) if model.closed else offset


@dataclass(frozen=True)
class NormalForm:
    """ż = λz + c·z|z|², where the state is x* + zq + z̄q̄ to first order, and |q| = 1."""

    eigenvalue: complex
    cubic: complex
    mode: Array

    @property
    def lyapunov(self) -> float:
        """The first Lyapunov coefficient ℓ₁. A Hopf point is supercritical if it is negative."""
        return self.cubic.real / self.eigenvalue.imag


def normal_form(model: Model, p: Constants, point: Array) -> NormalForm:
    """For the complex pair of eigenvalues nearest the imaginary axis, which need not be on it.

    With B and C the second and third derivatives of the drift, and p the adjoint of q,
    2c = ⟨p, C(q,q,q̄) + 2B(q, (2 Re λ − J)⁻¹B(q,q̄)) + B(q̄, (2λ − J)⁻¹B(q,q))⟩.
    At a Hopf point this is Kuznetsov's formula, eq. 15 of Jaramillo et al. (2023).
    """
    jacobian = model.free_jacobian(point, p)
    eigenvalues, modes = np.linalg.eig(jacobian)
    k = np.argmin(np.where(eigenvalues.imag > 0, abs(eigenvalues.real), np.inf))
    eigenvalue = complex(eigenvalues[k])
    modes = modes / np.linalg.norm(_whole(model, modes[:, k]))
    q, adjoint = modes[:, k], np.linalg.pinv(modes)[k]

    def term(order: int, direction: Array) -> Array:
        """The drift's term of this order in an offset: B(v,v)/2 or C(v,v,v)/6."""
        offset = _whole(model, direction)[:, None]
        radius = RADIUS * abs(point).max() / max(abs(offset).max(), 1e-3)
        terms = _coefficient(lambda t: model.drift(point[:, None] + offset * t, p), order, radius)
        return terms[: len(jacobian)]

    def second(one: Array, other: Array) -> Array:
        size = float(abs(other).max()) or 1.0
        return size * (term(2, one + other / size) - term(2, one - other / size)) / 2

    def response(rate: complex, forcing: Array) -> Array:
        return np.linalg.lstsq(rate * np.eye(len(jacobian)) - jacobian, forcing)[0]

    third = term(3, q + q.conj()) - term(3, q - q.conj()) - 2 * term(3, q.conj())
    steady = response(2 * eigenvalue.real, second(q, q.conj()))
    doubled = response(2 * eigenvalue, second(q, q))
    cubic = adjoint @ (third + 2 * second(q, steady) + second(q.conj(), doubled)) / 2
    return NormalForm(eigenvalue, complex(cubic), _whole(model, q))
