"""Cyclic dominance: theory and exact simulation. These names are the whole public interface.

>>> import cyclic_dash
>>> round(cyclic_dash.run("period", beta=0.5, mu="1/216", method="ode").summary["period"], 4)
14.3115
"""

from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.results import Result, load, plot, run
from cyclic_dash.version import __version__

__all__ = ["Refusal", "Result", "__version__", "load", "plot", "run"]
