"""Every study by name. Modules load on demand, so that the command line starts quickly."""

from importlib import import_module
from typing import Any

from cyclic_dash.studies.params import unknown
from cyclic_dash.studies.study import Study

# Each module of this package that is named here declares STUDY.
MODULES = {
    "simplex": "simplex",
    "simplex-path": "simplex_path",
    "period": "period",
    "period-sweep": "period_sweep",
}


def find_study(name: str) -> Study[Any]:
    if name not in MODULES:
        raise unknown(name, MODULES, "study")
    return import_module(f"cyclic_dash.studies.{MODULES[name]}").STUDY
