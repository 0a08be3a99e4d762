// Most of plotly's time goes on axes, legends and margins. While a slider moves, only the traces
// are drawn again, and the rest follows when it has paused.

import { CONFIG } from "./template.mjs";

const PAUSE_MILLISECONDS = 300;
const AT_ONCE = {
  mode: "immediate",
  frame: { duration: 0, redraw: false },
  transition: { duration: 0 },
};
const FLAT = [undefined, "scatter", "bar", "heatmap"];

/** @type {WeakMap<HTMLElement, {outline: string, timer?: number}>} */
const drawn = new WeakMap();

/**
 * What must be the same for new traces to fit into the frame that is on the screen.
 * @param {any[]} data
 * @param {any} layout
 */
function outlineOf(data, { xaxis, yaxis, width, height, uirevision }) {
  const axes = [xaxis, yaxis].map((axis) => [axis?.type, axis?.title]);
  const traces = data.map((trace) => [trace.type, trace.mode, trace.uid, Object.keys(trace)]);
  return JSON.stringify([axes, traces, width, height, uirevision]);
}

/** @param {HTMLElement} plot */
export function forget(plot) {
  clearTimeout(drawn.get(plot)?.timer);
  drawn.delete(plot);
  delete plot.dataset.unsettled;
  Plotly.purge(plot);
}

/**
 * @param {HTMLElement} plot
 * @param {any[]} data
 * @param {any} layout
 * @param {boolean} hurried
 */
export async function redraw(plot, data, layout, hurried) {
  const [before, outline] = [drawn.get(plot), outlineOf(data, layout)];
  clearTimeout(before?.timer);
  if (hurried && before?.outline === outline && data.every(({ type }) => FLAT.includes(type))) {
    // A later frame interrupts this one, which rejects its promise.
    Plotly.animate(plot, { data }, AT_ONCE).catch(() => {});
    plot.dataset.unsettled = "";
    before.timer = setTimeout(() => {
      const size = { width: plot.clientWidth, height: plot.clientHeight };
      redraw(plot, data, { ...layout, ...size, datarevision: performance.now() }, false);
    }, PAUSE_MILLISECONDS);
    return;
  }
  drawn.set(plot, { outline });
  delete plot.dataset.unsettled;
  await Plotly.react(plot, data, layout, CONFIG);
}
