"""Every study by name. The study `some-name` is the STUDY in `some_name.py`, in any subpackage.

Modules load on demand, so that the command line starts quickly.
"""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from cyclic_dash.studies.params import unknown
from cyclic_dash.studies.study import Study

_MODULES = {
    path.stem.replace("_", "-"): f".{path.parent.name}.{path.stem}"
    for path in sorted(Path(__file__).parent.glob("*/[a-z]*.py"))
}


def find_study(name: str) -> Study[Any]:
    if study := _declared(name):
        return study
    raise unknown(name, all_studies(), "study")


@cache
def all_studies() -> dict[str, Study[Any]]:
    return {name: study for name in _MODULES if (study := _declared(name))}


def _declared(name: str) -> Study[Any] | None:
    if name not in _MODULES:
        return None
    return getattr(import_module(_MODULES[name], __package__), "STUDY", None)
