"""A parameter's control, made from its field. assets/controls.mjs keeps it up to date."""

from collections.abc import Mapping
from typing import Any, cast

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from cyclic_dash.studies.fields import Choice, Field, Name, Number, Rows, Switch
from cyclic_dash.studies.matrix import Grid, Matrix
from cyclic_dash.studies.model.params import ModelText
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.parsing import format_number
from cyclic_dash.web import sliders
from cyclic_dash.web.knobs import Knob
from cyclic_dash.web.palette import species_colours

# The options of a choice sit side by side if their labels total no more characters than this.
SEGMENTS_FIT = 28
# A model's text is read after so long a pause in the typing.
TYPING_MILLISECONDS = 120


def control_props(
    values: Params, knobs: Mapping[str, Knob] = {}
) -> dict[str, dict[str, dict[str, Any]]]:
    """What each control shows for these values: {parameter: {part: {property: value}}}."""
    props: dict[str, dict[str, dict[str, Any]]] = {}
    for name, text in values.as_text().items():
        if isinstance(values.fields()[name], Switch):
            props[name] = {"switch": {"checked": getattr(values, name)}}
        else:
            props[name] = {"entry": {"value": text}}
    for name, known in values.choices().items():
        blank = {"value": "", "label": cast(Name, values.fields()[name]).blank}
        props[name]["entry"]["data"] = [blank, *({"value": k, "label": k} for k in known)]
    marks, implied = values.marks(), values.implied()
    for name, value in implied.items():
        if not isinstance(value, Matrix):
            props[name]["entry"]["placeholder"] = format_number(float(value))
    for name, field in sliders.sliding(type(values)).items():
        props[name]["slider"] = {
            "value": sliders.position_of(
                field, getattr(values, name) or implied.get(name, getattr(values, name))
            ),
            "marks": sliders.marks_of(field, marks.get(name, {})),
        }
    return props | {name: _knob_props(knob) for name, knob in knobs.items()}


def sheets_of(values: Params) -> dict[str, dict[str, Any]]:
    """The matrices, as assets/sheets.mjs sets them out. One that is not given shows its implied."""
    sheets, implied = {}, values.implied()
    for name, field in values.fields().items():
        if isinstance(field, Grid) and (matrix := getattr(values, name) or implied.get(name)):
            named = implied[name] if field.follows else matrix
            sheets[name] = {
                "label": field.label,
                "cells": matrix.entries(),
                "rows": named.names,
                "columns": named.column_names,
                "colours": list(species_colours(named.names).values()),
                "sizes": matrix.shape if field.follows else (field.fewest, field.most),
                "renamed": not field.follows,
                "implied": getattr(values, name) is None,
                "optional": field.optional,
            }
    return sheets


def _knob_props(knob: Knob) -> dict[str, dict[str, Any]]:
    return {
        "entry": {"value": format_number(knob.value)},
        "slider": {"value": sliders.position_of(knob.field, knob.value), "marks": []},
    }


def controls(values: Params) -> dict[str, Component]:
    props = control_props(values)
    return {name: _control(name, field, props[name]) for name, field in values.fields().items()}


def knob_controls(knobs: Mapping[str, Knob]) -> list[Component]:
    return [_control(name, knob.field, _knob_props(knob)) for name, knob in knobs.items()]


def _control(name: str, field: Field, props: dict[str, dict[str, Any]]) -> Component:
    def part(kind: str) -> dict[str, Any]:
        role = "switch" if kind == "switch" else "input"
        return {"id": {role: name, "part": kind}, **props[kind]}

    label = [field.label, *([html.I(field.symbol, className="symbol")] if field.symbol else [])]
    if isinstance(field, Switch):
        parts = [dmc.Switch(label=field.label, **part("switch"))]
    elif isinstance(field, Choice):
        parts = [_choice(field, part("entry"))]
    elif isinstance(field, Name):
        parts = [dmc.Select(label=field.label, allowDeselect=False, **part("entry"))]
    elif isinstance(field, ModelText):
        parts = [_opener(name, field), _editor(field, part("entry"))]
    elif isinstance(field, Grid):
        named = {"inputProps": {"aria-label": f"{field.label} as text"}}
        text = dmc.Textarea(autosize=True, maxRows=6, **named, **_TYPED, **part("entry"))
        folded = html.Details([html.Summary("As text"), text])
        parts = [_opener(name, field), html.Div(className="sheet"), folded]
    elif isinstance(field, Rows):
        parts = [dmc.Textarea(label=label, autosize=True, maxRows=5, **_TYPED, **part("entry"))]
    else:
        parts = [dmc.TextInput(label=label, **_TYPED, **part("entry"))]
    if "slider" in props:
        parts.append(
            dmc.Slider(
                max=sliders.STEPS,
                label=None,
                thumbLabel=f"{field.label} slider",
                updatemode="drag",
                **part("slider"),
            )
        )
    elif field.help and not isinstance(field, Grid):
        parts.append(html.P(field.help, className="help"))
    return html.Div(
        [*parts, html.P(className="refusal", role="alert")],
        id=f"control-{name}",
        className="control number" if isinstance(field, Number) else "control",
        title=field.help if "slider" in props or isinstance(field, Grid) else None,
    )


# A value counts on Enter or on leaving the field, not half typed.
_TYPED = {"debounce": True, "spellCheck": False, "autoComplete": "off"}


def _opener(name: str, field: Field) -> Component:
    """assets/files.mjs works the button, and takes a file that is dropped on the page."""
    opens: dict[str, Any] = {"data-file": name}
    button = html.Button("Open a file", className="button", title="Or drop one here", **opens)
    return html.Div([html.Span(field.label), button], className="heading")


def _editor(field: Field, props: dict[str, Any]) -> Component:
    """assets/editor.mjs fills the copy of the text that lies under the field."""
    named = {"inputProps": {"aria-label": field.label, "autoCapitalize": "off"}}
    typed = _TYPED | {"debounce": TYPING_MILLISECONDS}
    lines = html.Div(className="lines", **cast(Any, {"aria-hidden": "true"}))
    return html.Div([lines, dmc.Textarea(**named, **typed, **props)], className="editor")


def _choice(field: Choice, props: dict[str, Any]) -> Component:
    data = [{"value": value, "label": label} for value, label in field.options.items()]
    if sum(map(len, field.options.values())) > SEGMENTS_FIT:
        return dmc.Select(label=field.label, data=data, allowDeselect=False, **props)
    segments = dmc.SegmentedControl(data=data, fullWidth=True, transitionDuration=0, **props)
    return html.Fieldset([html.Legend(field.label), segments])
