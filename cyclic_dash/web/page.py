"""How a page is declared. Its controls, link, streaming and export all follow from this.

A *page* has one or more *views*, shown as tabs. A view has parameters, panels and *feeds*. A feed
is a study and a function that draws the study's answer as a *scene*. Several feeds may draw into
one panel: their traces are laid over each other in the order of the feeds.
"""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from dash.development.base_component import Component
from flask import Blueprint

from cyclic_dash.studies.params import Params
from cyclic_dash.studies.study import Answer, Study

# A view's own parameters: those of its studies, by inheritance, and any that only affect drawing.
V = TypeVar("V", bound=Params)
# What `figures.figure` or `figures.table` returns.
Content = dict[str, Any]
# New values for some parameters, as text or Python objects.
Edits = Mapping[str, Any]


def new_seed(values: Any) -> Edits:
    """Drawn at random, so that no two in a class who ask for one get the same run."""
    return {"seed": secrets.randbelow(10**9)}


# The action of any view that has a seed.
NEW_SEED = {"New seed": new_seed}


@dataclass(frozen=True)
class Scene:
    # By the panel's name.
    panels: Mapping[str, Content] = field(default_factory=dict)
    # What these values show, in a sentence. The feeds' findings are joined.
    finding: str = ""
    # Shown under the plots, after the answer's own notes.
    notes: tuple[str, ...] = ()
    # Made by `figures.link`, and shown after the notes.
    links: Sequence[Mapping[str, str]] = ()
    # For the view's script. NumPy arrays arrive as typed arrays.
    extras: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Feed(Generic[V]):
    # Names the feed in exports.
    name: str
    study: Study[Any]
    # None leaves the last scene in place, while an answer has nothing to show yet.
    draw: Callable[[Answer, V], Scene | None]
    # A quick study skips the queue, and follows a slider. None of its steps may take over about
    # 0.1 s. If it has not ended by then, it goes to the queue after all.
    quick: bool | Callable[[V], bool] = False
    when: Callable[[V], bool] = lambda values: True
    # The study takes the view's values of the same name, and then these.
    given: Callable[[V], Edits] = lambda values: {}
    # If the study refuses the values, the page takes them anyway and notes why this is missing.
    optional: bool | Callable[[V], bool] = False
    # The feed whose job must end before this one's starts.
    after: str = ""
    # The page does not run it. Export does when asked, so it should take a second or two at most.
    export_only: bool = False

    def is_quick(self, values: V) -> bool:
        return self.quick(values) if callable(self.quick) else self.quick

    def is_optional(self, values: V) -> bool:
        return self.optional(values) if callable(self.optional) else self.optional


@dataclass(frozen=True)
class Panel:
    name: str
    title: str
    # Takes the place of a plot, for the view's script to work on.
    content: Component | Callable[[], Component] | None = None


@dataclass(frozen=True)
class Preset:
    title: str
    # The figure that it reproduces: "Yang fig. 2".
    source: str
    # The parameters that differ from their defaults, as in a link.
    query: str


@dataclass(frozen=True)
class Click:
    """In the units of the panel's first axes. `custom` is the `customdata` of a clicked point."""

    panel: str
    x: float | None = None
    y: float | None = None
    custom: Any = None


@dataclass(frozen=True, eq=False)
class View(Generic[V]):
    name: str
    title: str
    params: type[V]
    # The controls that are in sight, in order. The rest fold away. `values` shows as sliders.
    controls: Sequence[str]
    feeds: Sequence[Feed[V]]
    panels: Sequence[Panel]
    # Rows of panel names, as in CSS's grid-template-areas.
    grid: Sequence[str]
    # "topic/view" for pages/topic/view.md. Each of its `##` sections becomes a card.
    prose: str
    # Relative sizes of the grid's columns and rows. They are equal unless given.
    columns: Sequence[float] = ()
    rows: Sequence[float] = ()
    presets: Sequence[Preset] = ()
    on_click: Callable[[V, Click], Edits] | None = None
    # On a phone, this many panels come before the controls.
    leading: int = 1
    # Buttons that change values, by their label.
    actions: Mapping[str, Callable[[V], Edits]] = field(default_factory=dict)
    # A module in assets/widgets/, without its suffix, and the buttons that it works.
    script: str = ""
    toolbar: Sequence[Component] = ()


@dataclass(frozen=True)
class Page:
    # The route without its slash.
    name: str
    title: str
    views: Sequence[View[Any]]
    # The name that a link gives the view under.
    selector: str = "view"
    # Routes of its own, for what can't go through a callback.
    routes: Blueprint | None = None
    # The parameters that hold a user's own model, game or web. They go along from view to view.
    own: Sequence[str] = ()
    # It has a wider sidebar.
    wide: bool = False
    # Files that Export offers, by their names, made from any of its views' values.
    files: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    # For `cyclic_dash.plot`: the figures of a study that none of its feeds draws, by its name.
    plots: Mapping[str, Callable[[Answer, Any], dict[str, Content]]] = field(default_factory=dict)
    # For "Edit this model": `model` and `values` on the model page, from any of its views' values.
    as_model: Callable[[Any], Mapping[str, str]] | None = None
