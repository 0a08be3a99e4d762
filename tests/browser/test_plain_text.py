"""A user's names are shown as they were typed, whatever plotly might make of them."""

import numpy as np
from playwright.sync_api import expect

from cyclic_dash.web import figures, ternary
from cyclic_dash.web.scenes import encode

NAMES = ["<b>A</b> &amp; <a href='x'>B</a>", "%{x} $y^2$", "var(--ink)"]
DRAW = """async (figure) => {
    const panels = await import(new URL("assets/panels.mjs", location));
    const parts = [{ ...JSON.parse(figure).content, digest: figure }];
    await panels.draw(document.querySelector("#panel-series"), parts, { revision: figure });
}"""


def test_names_stay_text_in_legends_axes_hovers_and_corners(dashboard):
    page = dashboard.open("?t_end=10").page
    plot = page.locator("#panel-series .plot")

    lines = figures.species_lines([0, 1], np.arange(6).reshape(3, 2), species=NAMES)
    dot = figures.points([0.5], [1], **figures.hover([" ".join(NAMES)]))
    figure = figures.figure([*lines, dot], xaxis=figures.axis(NAMES[0]))
    page.evaluate(DRAW, encode(figure).decode())
    expect(plot.locator(".legendtext")).to_have_text(NAMES)
    expect(plot.locator(".xtitle")).to_have_text(NAMES[0])
    for curve, text in enumerate([*NAMES, " ".join(NAMES)]):
        plot.evaluate(
            "(plot, curveNumber) => Plotly.Fx.hover(plot, [{ curveNumber, pointNumber: 0 }])", curve
        )
        expect(plot.locator(".hovertext")).to_contain_text(text)

    page.evaluate(DRAW, encode(ternary.ternary([], species=NAMES)).decode())
    expect(plot.locator(".textpoint")).to_have_text([f"● {name}" for name in NAMES])
