"""Every page by its route, in the order of the header."""

from importlib import import_module
from importlib.util import find_spec

from cyclic_dash.web.page import Page

_MODULES = ("simplex", "period", "quasi_cycles", "lattice", "bifurcation", "current", "validation")
_PAGES: list[Page] = [
    import_module(f"{__name__}.{name}").PAGE for name in _MODULES if find_spec(f"{__name__}.{name}")
]
PAGES = {page.name: page for page in _PAGES}
