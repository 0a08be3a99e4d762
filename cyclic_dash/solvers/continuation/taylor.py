"""Local expansions about an equilibrium: its series in a parameter, and Hopf's normal form.

Each term is a derivative of the model's formulas along a path, so it is exact in any units.
"""

from dataclasses import dataclass
from math import factorial

import numpy as np
from scipy.linalg import eig

from cyclic_dash.models.calculus import gradients
from cyclic_dash.models.expression import ZERO, name, substitute, total
from cyclic_dash.models.model import Array, Constants, Model, kept_with_model
from cyclic_dash.models.program import Program, assemble

# A real part of the cubic term that is this small a share of its parts has cancelled.
CANCELLED = 1e-10


@kept_with_model
def _programs(_: Model) -> dict[tuple[int, int, str], Program]:
    return {}


def _term(model: Model, p: Constants, path: list[Array], order: int, moving: str = "") -> Array:
    """Of t^order in the independent species' drift at x = Σ path[k]·t^k.

    The `moving` parameter grows by t. The path's entries have shape (species, ...).
    """
    programs, key = _programs(model), (len(path), order, moving)
    if key not in programs:
        t, powers = name("(t)"), range(len(path))
        along = {s: total(name(f"({s} {k})") * t**k for k in powers) for s in model.species}
        terms = [model.drift_formulas[s] for s in model.conservation.free]
        terms = substitute(terms, along | ({moving: name(moving) + t} if moving else {}))
        for _ in range(order):
            terms = [each.get(t.name, ZERO) for each in gradients(terms, {t.name})]
        variables = [f"({s} {k})" for k in powers for s in model.species]
        programs[key] = assemble(substitute(terms, {t.name: ZERO}), variables, model.constants)
    outputs = programs[key]([row for each in path for row in each], p)
    return np.array(np.broadcast_arrays(*outputs, path[-1][0])[:-1]) / factorial(order)


def equilibrium_series(model: Model, p: Constants, moving: str, point: Array, order: int) -> Array:
    """The x_k of x(t) = Σ x_k t^k as rows: the equilibrium when a parameter has grown by t.

    By implicit differentiation: J x_k cancels the term in t^k that the lower orders leave over.
    Raises LinAlgError at a bifurcation, where there is no such series.
    """
    jacobian, terms = model.free_jacobian(point, p), [np.asarray(point, dtype=float)]
    for k in range(1, order + 1):
        left_over = _term(model, p, terms, k, moving)
        terms.append(model.conservation.link @ -np.linalg.solve(jacobian, left_over))
    return np.array(terms)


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


def normal_form(
    model: Model, p: Constants, point: Array, frequency: float | None = None
) -> NormalForm:
    """For the complex pair of eigenvalues nearest the imaginary axis, or nearest ±i·frequency.

    With B and C the second and third derivatives of the drift, and p the adjoint of q,
    2c = ⟨p, C(q,q,q̄) + 2B(q, (2 Re λ − J)⁻¹B(q,q̄)) + B(q̄, (2λ − J)⁻¹B(q,q))⟩.
    At a Hopf point this is Kuznetsov's formula, eq. 15 of Jaramillo et al. (2023).
    """
    jacobian, link = model.free_jacobian(point, p), model.conservation.link
    eigenvalues, left, right = eig(jacobian, left=True)
    distances = abs(eigenvalues.real if frequency is None else eigenvalues - 1j * frequency)
    k = np.argmin(np.where(eigenvalues.imag > 0, distances, np.inf))
    eigenvalue, q = complex(eigenvalues[k]), right[:, k] / np.linalg.norm(link @ right[:, k])
    adjoint, bar = left[:, k].conj() / (left[:, k].conj() @ q), q.conj()

    def terms(order: int, *directions: Array) -> Array:
        """The drift's term of this order in each offset: B(v,v)/2 or C(v,v,v)/6."""
        return _term(model, p, [point, link @ np.transpose(directions)], order).T

    def response(rate: complex, forcing: Array) -> tuple[Array, float]:
        """As a direction of the same size as q, and a factor."""
        matrix = rate * np.eye(len(jacobian)) - jacobian
        try:
            offset = np.linalg.solve(matrix, forcing)
        except np.linalg.LinAlgError:
            offset = np.linalg.lstsq(matrix, forcing)[0]
        size = float(abs(offset).max()) or 1.0
        return offset / size, size

    plus, minus, square = terms(2, q + bar, q - bar, q)
    steady, steady_size = response(2 * eigenvalue.real, (plus - minus) / 2)
    doubled, doubled_size = response(2 * eigenvalue, 2 * square)
    seconds = terms(2, q + steady, q - steady, bar + doubled, bar - doubled)
    weights = [1, -1, -2, steady_size, -steady_size, doubled_size / 2, -doubled_size / 2]
    parts = np.vstack([terms(3, q + bar, q - bar, bar), seconds]) @ adjoint * weights / 2
    cubic = complex(parts.sum())
    if abs(cubic.real) <= CANCELLED * abs(parts).sum():
        cubic = complex(0, cubic.imag)
    return NormalForm(eigenvalue, cubic, link @ q)
