"""“Edit this model”: each paper's reactions and a page's values, as the model page takes them."""

from functools import cache
from typing import Any

from cyclic_dash.models.library import TEXTS
from cyclic_dash.models.model import Model
from cyclic_dash.models.text import read_model, write_model
from cyclic_dash.studies.fields import Assignments


@cache
def _read(name: str) -> Model:
    return read_model(TEXTS[name])


def _edition(name: str, values: Any, **given: float) -> dict[str, str]:
    """The page's parameters that the text names too, and its start if it has one."""
    model = _read(name)
    shared = {each: getattr(values, each) for each in model.constants if hasattr(values, each)}
    start = dict(zip(model.species, getattr(values, "start", ()), strict=False))
    return {"model": name, "values": Assignments.text_of(shared | start | given)}


def yang(values: Any) -> dict[str, str]:
    name = "yang-noisy" if getattr(values, "scheme", "") == "noisy" else "yang"
    beta = {"beta": round(values.epsilon - 1, 12)} if hasattr(values, "epsilon") else {}
    return _edition(name, values, **beta)


def mobilia(values: Any) -> dict[str, str]:
    return _edition("mobilia", values)


def jaramillo(values: Any) -> dict[str, str]:
    if hasattr(values, "epsilon"):
        return yang(values)
    return _edition("may-leonard", values, alpha=getattr(values, "alpha", values.beta))


def russell(values: Any) -> dict[str, str]:
    if hasattr(values, "beta"):
        return yang(values)
    return _edition("russell-ring" if hasattr(values, "K") else "russell-patch", values)


def simplex(values: Any) -> dict[str, str]:
    model, p = values.population()
    if "beta" in model.constants:
        return yang(values)
    given = dict(zip((*model.constants, *model.species), (*p, *values.start), strict=True))
    return {"model": write_model(model.with_values(given))}
