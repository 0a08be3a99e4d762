"""What links a view's plane, branches and portrait: the place that they all show."""

import math
from collections.abc import Iterable
from typing import Any, ClassVar

from cyclic_dash.solvers.continuation.axes import Window
from cyclic_dash.studies.bifurcation.branch import High, Low, usual_window
from cyclic_dash.studies.bifurcation.families import FREE
from cyclic_dash.studies.bifurcation.regions import PLANES, Across, Plane, RegionsParams, Up
from cyclic_dash.studies.params import Params
from cyclic_dash.web import figures
from cyclic_dash.web.branches import Varied
from cyclic_dash.web.figures import Trace
from cyclic_dash.web.page import Click, Content, Edits


class LinkedControls(Params):
    # The parameter that holds each free one's value, where their names differ.
    HELD_BY: ClassVar[dict[str, str]] = {}

    vary: str
    low: Low = None
    high: High = None
    across: Across = None
    up: Up = None

    def plane_name(self) -> str:
        raise NotImplementedError

    def shown_plane(self) -> Plane:
        return PLANES[self.plane_name()]

    def value(self, free: str) -> float:
        return getattr(self, self.HELD_BY.get(free, free))

    def plane_windows(self) -> list[Window]:
        usual = RegionsParams(plane=self.plane_name()).windows()
        chosen = zip(usual.items(), (self.across, self.up), strict=True)
        return [self._window(free, window, *(ends or ())) for (free, window), ends in chosen]

    def branch_window(self) -> Window:
        return self._window(self.vary, usual_window(self.vary, dict(self)), self.low, self.high)

    def varied(self) -> Varied:
        return Varied(self.vary, FREE[self.vary].symbol, self.branch_window())

    def for_plane(self) -> Edits:
        across, up = self.plane_windows()
        return {"plane": self.plane_name(), "across": across, "up": up}

    def for_branches(self) -> Edits:
        low, high = self.branch_window()
        return {"model": self.shown_plane().model, "low": low, "high": high}

    def window_notes(self) -> tuple[str, ...]:
        chosen = (self.across, self.up, (self.low, self.high))
        names = (*self.shown_plane().axes, self.vary)
        return tuple(
            f"{FREE[free].symbol} goes up to {FREE[free].high:g}, so its usual window is shown."
            for free, ends in zip(names, chosen, strict=True)
            if _beyond(free, *(ends or ()))
        )

    def _window(
        self, free: str, usual: Window, low: float | None = None, high: float | None = None
    ) -> Window:
        """The usual upper end is doubled until the window holds the current value."""
        if _beyond(free, low, high):
            low = high = None
        doublings = math.ceil(math.log2(max(1.02 * self.value(free) / usual[1], 1)))
        widened = min(usual[1] * 2**doublings, FREE[free].high)
        return low or 0.0, widened if high is None else high


def _beyond(free: str, *ends: float | None) -> bool:
    """A window that was chosen for α is left over when the user turns to μ."""
    return any(end is not None and end > FREE[free].high for end in ends)


ACTIONS = {"Reset the axes": lambda values: dict.fromkeys(("low", "high", "across", "up"))}


def you_are_here(values: LinkedControls, *against_vary: str) -> dict[str, Any]:
    """For assets/widgets/here.mjs: a ring, the branches' line through it, and rules."""
    axes = dict(zip(values.shown_plane().axes, "xy", strict=True))
    place = {axis: [values.value(free)] * 2 for free, axis in axes.items()}
    marks: list[dict[str, Any]] = [{"panel": "plane", "kind": "ring", **place}]
    if values.vary in axes:
        line = {**place, axes[values.vary]: values.branch_window()}
        marks.append({"panel": "plane", "kind": "section", **line})
    rule = {"kind": "rule", "x": [values.value(values.vary)] * 2}
    return {"marks": marks + [{"panel": panel, **rule} for panel in against_vary]}


def over_time(traces: Iterable[Trace], duration: float, yaxis: Content, **layout: Any) -> Content:
    """The panel is low, so its legend goes beside it."""
    legend = {"orientation": "v", "x": 1.12 if "yaxis2" in layout else 1.01, "yanchor": "top"}
    xaxis = figures.axis("time", span=(0, duration))
    return figures.figure(
        traces, xaxis=xaxis, yaxis=yaxis, legend=legend, margin={"t": 8}, **layout
    )


def move_there(values: LinkedControls, click: Click) -> Edits:
    """A click in the plane sets both its parameters, and one on a branch the one that varies."""
    if click.panel == "plane":
        names, windows = values.shown_plane().axes, values.plane_windows()
        moves = list(zip(names, windows, (click.x, click.y), strict=True))
    elif click.panel in ("branches", "cycles"):
        moves = [(values.vary, values.branch_window(), click.x)]
    else:
        return {}
    # A labelled point carries its exact place.
    exact = click.custom if isinstance(click.custom, list) else ()
    edits = {}
    for k, (free, (low, high), place) in enumerate(moves):
        if place is None or not low <= place <= high:
            return {}
        rounded = round(place, 3 - math.floor(math.log10(2 * (high - low))))
        edits[values.HELD_BY.get(free, free)] = exact[k] if len(exact) == len(moves) else rounded
    return edits
