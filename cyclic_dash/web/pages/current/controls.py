"""What the three models' views have in common: their values, and which method draws what."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Annotated, Any, ClassVar

from cyclic_dash.studies.current.current import CurrentParams
from cyclic_dash.studies.current.params import SimulationEffort
from cyclic_dash.studies.current.systems import System
from cyclic_dash.studies.fields import Switch
from cyclic_dash.studies.params import Refusal
from cyclic_dash.web.figures import INK, SERIES, SIMULATED, Trace
from cyclic_dash.web.page import Content, Edits

# Each method looks the same in every plot.
STYLES: dict[str, dict[str, Any]] = {
    "master": {"colour": INK, "dash": "solid"},
    "fokker-planck": {"colour": INK, "dash": "dot"},
    "ssa": {"colour": SIMULATED},
    "sde": {"colour": SIMULATED},
    "lna": {"colour": SERIES[1], "dash": "dash"},
    "conserved": {"colour": SERIES[1], "dash": "dash"},
    "polar": {"colour": SERIES[3], "dash": "dash"},
    "polar-sde": {"colour": SERIES[3]},
    "kramers": {"colour": SERIES[2], "dash": "dashdot"},
}


class CurrentControls(SimulationEffort):
    model: ClassVar[str]
    # The table's rows in order: each method, and why it differs from the others.
    reasons: ClassVar[Mapping[str, str]]

    method: str
    flow: Annotated[bool, Switch("Show the ODE's flow")] = False

    @abstractmethod
    def system(self) -> System: ...

    @abstractmethod
    def frame(self, traces: Iterable[Trace]) -> Content:
        """The picture's axes, with these traces on them."""

    @abstractmethod
    def finding(self, omega: float, shown: str) -> str:
        """The sentence above the plots, given ω as a number and as text."""

    def links(self) -> list[dict[str, str]]:
        """To other views of the same values."""
        return []

    def given(self, method: str) -> Edits:
        return {"model": self.model, "method": method}

    def accepts(self, method: str) -> bool:
        return _accepts(self, method)

    def first_of(self, *methods: str) -> str | None:
        """The chosen method if it is among these, or else the first of them that can run."""
        offered = (each for each in (self.method, *methods) if each in methods)
        return next((each for each in offered if each in self.reasons and self.accepts(each)), None)

    @property
    def quoted(self) -> str | None:
        return self.first_of(*self.reasons)

    @property
    def pictured(self) -> str | None:
        return self.first_of("master", "fokker-planck")

    @property
    def simulated(self) -> str | None:
        return self.first_of(*(each for each in self.reasons if each in ("ssa", "sde")))


@lru_cache(maxsize=256)
def _accepts(values: CurrentControls, method: str) -> bool:
    shared = {name: value for name, value in values if name in CurrentParams.fields()}
    try:
        CurrentParams.read({**shared, **values.given(method)})
    except Refusal:
        return False
    return True
