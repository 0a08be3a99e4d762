"""A plane of two parameters: its fold and Hopf curves, and the regions between them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import CENTRE
from cyclic_dash.solvers.continuation.axes import Window
from cyclic_dash.solvers.continuation.bifurcation_curves import (
    BifurcationCurve,
    fold_curves,
    hopf_curves,
)
from cyclic_dash.solvers.continuation.family import Family
from cyclic_dash.solvers.continuation.regions import Region, find_regions
from cyclic_dash.solvers.continuation.taylor import normal_form
from cyclic_dash.solvers.continuation.work import finished
from cyclic_dash.solvers.deterministic.equilibria import linearise
from cyclic_dash.studies.bifurcation.families import (
    MU,
    Beta,
    Mu,
    Setting,
    check_window,
    competitors_equilibria,
    competitors_region,
)
from cyclic_dash.studies.common import by_species, from_rows
from cyclic_dash.studies.fields import Choice, Number, Numbers
from cyclic_dash.studies.model.branch_diagram import REASONS, Row
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer, Study, Table


@dataclass(frozen=True)
class Plane:
    title: str
    model: str
    # The parameters across and up, and the usual upper ends of their windows.
    axes: tuple[str, str]
    highs: tuple[float, float]


PLANES = {
    "alpha-beta": Plane("α–β", "may-leonard", ("alpha", "beta"), (3, 3)),
    "mu-alpha": Plane("μ–α", "may-leonard", ("mu", "alpha"), (0.15, 4)),
    "both-mu": Plane("α = β and μ", "may-leonard", ("both", "mu"), (8, 0.2)),
    "epsilon-mu": Plane("ε–μ", "replicator", ("epsilon", "mu"), (3, 0.12)),
}


def planes(*names: str) -> Choice:
    return Choice("Plane", {name: PLANES[name].title for name in names})


_END = Number("end", 0, 20)
Across = Annotated[tuple[float, ...] | None, Numbers("Plane's width", _END, 2, 2, optional=True)]
Up = Annotated[
    tuple[float, ...] | None,
    Numbers("Plane's height", _END, 2, 2, optional=True, help="Two ends each, such as 1.2, 1.5."),
]
Compare = Annotated[
    tuple[float, ...],
    Numbers("More Hopf lines", MU, 0, 4, help="Up to four more values of μ, in the α–β plane."),
]


class RegionsParams(Params):
    plane: Annotated[str, planes(*PLANES)] = "alpha-beta"
    beta: Beta = 1.5
    mu: Mu = 0.03
    across: Across = None
    up: Up = None
    compare: Compare = ()

    def check(self) -> None:
        for name, (free, window) in zip(("across", "up"), self.windows().items(), strict=True):
            check_window(free, window, name, name)

    def unused(self) -> Collection[str]:
        used = {"alpha-beta": {"mu", "compare"}, "mu-alpha": {"beta"}}.get(self.plane, set())
        return {"beta", "mu", "compare"} - used

    def windows(self) -> dict[str, Window]:
        plane = PLANES[self.plane]
        given = zip(plane.axes, plane.highs, (self.across, self.up), strict=True)
        return {free: (ends[0], ends[1]) if ends else (0, high) for free, high, ends in given}


def run(params: RegionsParams) -> Iterator[Answer]:
    """Fold and Hopf curves in a plane of two parameters, and the regions that they bound."""
    setting, windows = Setting(PLANES[params.plane].model, dict(params)), params.windows()
    family = finished(setting.family(**windows))
    # Negative shares mean nothing in a game, and its non-negative equilibria have no folds.
    folds = () if family.model.closed else fold_curves(family)
    curves: list[BifurcationCurve] = []
    tables: dict[str, Table] = {}
    parts: list[Table] = []
    for curve in filter(None, chain(hopf_curves(family), folds)):
        curves.append(curve)
        parts.append(_curve_table(family, curve, len(curves), *windows))
        tables = {"curves": _stacked(parts), **_points_tables(curves, *windows)}
        yield Answer({}, tables, "running", progress=0.8 - 0.8 / (1 + len(curves)))

    regions = _regions(setting, family, curves)
    tables = tables | _region_tables(family, regions, *windows)
    lines: list[Table] = []
    for mu in params.compare if params.plane == "alpha-beta" else ():
        yield Answer({}, tables, "running", progress=0.9)
        for curve in filter(None, hopf_curves(finished(setting.at(mu=mu).family(**windows)))):
            alpha, beta = curve.values
            lines.append({"mu": np.full(len(alpha), mu), "alpha": alpha, "beta": beta})
    special = [each for curve in curves for each in curve.special_points]
    summary = {
        "regions": sorted({region.name for region in regions}),
        "cusps": [each.values for each in special if each.kind == "cusp"],
        "double_zeros": [each.values for each in special if each.kind == "double zero"],
    }
    yield Answer(summary, tables | ({"other Hopf lines": _stacked(lines)} if lines else {}))


def _stacked(parts: list[Table]) -> Table:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _curve_table(family: Family, curve: BifurcationCurve, number: int, x: str, y: str) -> Table:
    lyapunov = np.full(curve.values.shape[1], np.nan)
    for k in range(len(lyapunov) if curve.kind == "Hopf" else 0):
        p, state = family.constants_at(*curve.values[:, k]), curve.states[:, k]
        if linearise(family.model, p, state).spirals:
            lyapunov[k] = round(normal_form(family.model, p, state).lyapunov, 10) + 0.0
    return {
        "curve": np.full(len(lyapunov), number),
        "kind": np.where(curve.non_negative, curve.kind, f"negative {curve.kind}"),
        x: curve.values[0],
        y: curve.values[1],
        **by_species(curve.states),
        "lyapunov": lyapunov,
    }


def _points_tables(curves: list[BifurcationCurve], x: str, y: str) -> dict[str, Table]:
    special: list[Row] = [
        {"kind": each.kind, x: each.values[0], y: each.values[1], **by_species(each.state)}
        for curve in curves
        for each in curve.special_points
    ]
    ends: list[Row] = [
        {"curve": number, x: curve.values[0, k], y: curve.values[1, k], "reason": REASONS[ending]}
        for number, curve in enumerate(curves, 1)
        for k, ending in zip((0, -1), curve.endings, strict=True)
    ]
    return {"ends": from_rows(ends)} | ({"landmarks": from_rows(special)} if special else {})


def _regions(setting: Setting, family: Family, curves: list[BifurcationCurve]) -> list[Region]:
    low, high = np.array(family.windows).T[..., None]

    def name_at(*fractions: float) -> str:
        p = setting.at(**dict(zip(family.names, _values(family, fractions), strict=True))).constants
        if family.model.closed:
            return "b" if linearise(setting.model, p, CENTRE).repels else "a"
        return competitors_region(*competitors_equilibria(p))

    boundaries = [(each.smooth - low) / (high - low) for each in curves if each.non_negative.any()]
    return find_regions(boundaries, name_at)


def _values(family: Family, fractions: ArrayLike) -> Array:
    """From fractions of the plane as it is drawn, with shape (..., 2), to shape (2, ...)."""
    low, high = np.transpose(family.windows)
    return (low + np.asarray(fractions) * (high - low)).T


def _region_tables(family: Family, regions: list[Region], x: str, y: str) -> dict[str, Table]:
    middles, shading = [], []
    for region in regions:
        across, up = _values(family, region.middle)
        middles.append({"region": region.name, x: across, y: up, "room": region.room})
        (left, bottom), (right, top) = (_values(family, region.strips[:, k::2]) for k in (0, 1))
        name = np.full(len(left), region.name)
        shading.append({"region": name, "left": left, "right": right, "bottom": bottom, "top": top})
    return {"regions": from_rows(middles), "shading": _stacked(list(shading))}


STUDY = Study("regions", RegionsParams, run)
