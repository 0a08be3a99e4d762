"""A spectrum and an autocovariance, from simulation or from a theory."""

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures
from cyclic_dash.web.figures import INK, SERIES, SIMULATED, Trace
from cyclic_dash.web.page import Content

THEORIES = {"lna": ("linear noise", INK, "solid"), "master": ("exact", SERIES[3], "dash")}


def dots(table: Table, columns: tuple[str, str, str], name: str, count: int) -> Trace:
    """About `count` of a table's points with their errors. The table itself keeps them all."""
    x, y, errors = (table[column] for column in columns)
    kept = np.arange(len(x))[:: max(round(len(x) / count), 1)]
    if columns[0] == "frequency":
        # A narrow peak would fall between evenly spaced points.
        peak = np.flatnonzero(y > y.max() / 4)
        kept = np.union1d(np.setdiff1d(kept, peak), peak[:: max(round(2 * len(peak) / count), 1)])
    drawn = figures.points(x[kept], y[kept], name, errors=errors[kept], size=7)
    return {**drawn, "error_y": {**drawn["error_y"], "width": 0}}


def panels(method: str, answer: Answer) -> dict[str, Content]:
    """The panels `spectrum` and `correlation`."""
    if not answer.tables:
        reason = "This method has no answer here." if answer.final else "Computing…"
        return dict.fromkeys(("spectrum", "correlation"), figures.blank(reason))

    def plot(name: str, x: str, y: str, across: str, up: Content, **layout: Content) -> Content:
        table = answer.tables[name]
        if method in THEORIES:
            title, colour, dash = THEORIES[method]
            traces = [figures.line(table[x], table[y], title, colour=colour, dash=dash)]
        else:
            # A few dots to a turn would not show the turns.
            thread = figures.line(table[x], table[y], colour=SIMULATED, width=1, opacity=0.5)
            traces = [thread, dots(table, (x, y, "stderr"), "simulation", 40)]
        xaxis = figures.axis(across, span=(0, table[x][-1]))
        return figures.figure(traces, xaxis=xaxis, yaxis=up, caption="", **layout)

    marks: Content = {}
    if method == "lna" and (peak := answer.summary["peak"]):
        corner: Content = {"xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "top"}
        text = f"linear peak\nΩ* = {wording.number(peak)}"
        marks = {
            "shapes": [figures.upright(peak, colour=INK)],
            "annotations": [figures.label(1, 1, text, align="right", **corner)],
        }
    power = figures.axis("S(Ω)", rangemode="tozero")
    return {
        "spectrum": plot("spectrum", "frequency", "power", "angular frequency Ω", power, **marks),
        "correlation": plot("autocovariance", "lag", "covariance", "lag τ", figures.axis("C(τ)")),
    }


def peak_in_words(answer: Answer) -> str:
    peak, error = answer.summary["peak"], answer.summary["peak_stderr"]
    return wording.measured(peak, error) if error else wording.number(peak, 4)
