"""Every study by name. The study `some-name` is the STUDY in `some_name.py`, in any topic's folder.

Modules load on demand, so that the command line starts quickly. Those that declare no study may
share a name with any other.
"""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from cyclic_dash.studies.params import unknown
from cyclic_dash.studies.study import Study


def find_study(name: str) -> Study[Any]:
    if study := _declared(name):
        return study
    raise unknown(name, all_studies(), "study")


@cache
def all_studies() -> dict[str, Study[Any]]:
    return {name: study for name in _MODULES if (study := _declared(name))}


def modules_by_name(folder: Path, package: str) -> dict[str, list[str]]:
    """For each name that a study could have, the modules that could declare it."""
    found: dict[str, list[str]] = {}
    for path in sorted(folder.glob("*/[a-z]*.py")):
        module = f"{package}.{path.parent.name}.{path.stem}"
        found.setdefault(path.stem.replace("_", "-"), []).append(module)
    return found


_MODULES = modules_by_name(Path(__file__).parent, "cyclic_dash.studies")


def _declared(name: str) -> Study[Any] | None:
    studies = {
        module: study
        for module in _MODULES.get(name, ())
        if (study := getattr(import_module(module), "STUDY", None))
    }
    if len(studies) > 1:
        raise ImportError(f"{' and '.join(studies)} each declare the study {name}. Rename one.")
    for module, study in studies.items():
        if study.name != name:
            raise ImportError(f"{module} must call its study {name}, not {study.name}.")
    return next(iter(studies.values()), None)
