// While a slider moves, a plot's lines and markers are sketched. plotly draws the whole of it, with
// its axes, legend and shading, when the slider pauses.

import * as pause from "./pause.mjs";
import { sketch } from "./sketch.mjs";
import { CONFIG } from "./template.mjs";

/** @type {WeakMap<HTMLElement, string>} */
const outlines = new WeakMap();

/**
 * What must be the same for new traces to fit into the frame that is on the screen.
 * @param {any[]} data
 * @param {any} layout
 */
function outlineOf(data, { xaxis, yaxis, width, height, uirevision }) {
  const axes = [xaxis, yaxis].map((axis) => [axis?.type, axis?.title]);
  const traces = data.map(({ type, mode, uid, line, marker, fillcolor }) => [
    [type, mode, uid, line, fillcolor],
    [marker?.symbol, marker?.color],
  ]);
  return JSON.stringify([axes, traces, width, height, uirevision]);
}

/** @param {HTMLElement} plot */
export function forget(plot) {
  pause.cancel(plot);
  outlines.delete(plot);
  delete plot.dataset.unsettled;
  Plotly.purge(plot);
}

/**
 * @param {HTMLElement} plot
 * @param {any[]} data
 * @param {any} layout
 */
export async function redraw(plot, data, layout) {
  if (!pause.isMoving() || layout.scene || outlines.get(plot) !== outlineOf(data, layout)) {
    return drawWhole(plot, data, layout);
  }
  sketch(plot, data);
  plot.dataset.unsettled = "";
  pause.postpone(plot, () => {
    const size = { width: plot.clientWidth, height: plot.clientHeight };
    if (plot.isConnected) drawWhole(plot, data, { ...layout, ...size });
  });
}

/**
 * @param {HTMLElement} plot
 * @param {any[]} data
 * @param {any} layout
 */
async function drawWhole(plot, data, layout) {
  pause.cancel(plot);
  outlines.set(plot, outlineOf(data, layout));
  // plotly does not know that its traces were moved.
  const afresh = "unsettled" in plot.dataset ? { datarevision: performance.now() } : {};
  delete plot.dataset.unsettled;
  await Plotly.react(plot, data, { ...layout, ...afresh }, CONFIG);
}
