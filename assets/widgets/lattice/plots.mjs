// Fills the empty figures of web/pages/lattice/live_plots.py with the shares of the latest epochs.

import * as panels from "../../panels.mjs";

const MOST_SAMPLES = 500;
// plotly is slow beside a canvas. It gets no more than this share of the time, so that it can't
// hold up the lattice.
const SHARE_OF_TIME = 0.12;
const SHORTEST_WAIT_MILLISECONDS = 80;
// plotly drops a trace with no points, and then can't place the axes that it was on.
const NO_SAMPLES = [{ epoch: 0, shares: null, theory: {} }];

function sharesIn(sample, source) {
  return source === "lattice" ? sample.shares : sample.theory[source]?.shares;
}

/** As web/polytopes.py's `path`, for the occupied sites. `places` are the corners' on one axis. */
function along(places, shares) {
  const sum = (term) => places.reduce((total, place, k) => total + term(place) * shares[k], 0);
  return shares ? sum((place) => place) / sum(() => 1) : NaN;
}

function filled(trace, samples, corners) {
  if (!trace.meta) return trace;
  const { source, species, head } = trace.meta;
  const shares = (head ? samples.slice(-1) : samples).map((sample) => sharesIn(sample, source));
  if (species !== undefined) {
    const y = Float64Array.from(shares, (each) => each?.[species] ?? NaN);
    return { ...trace, x: Float64Array.from(samples, ({ epoch }) => epoch), y };
  }
  const [x, y] = corners.map((places) => Float64Array.from(shares, (each) => along(places, each)));
  return { ...trace, x, y };
}

export class Plots {
  #panels;
  #samples = [];
  #web = null;
  #span = 1;
  #drawings = 0;
  #timer = null;
  #notBefore = 0;

  constructor(root) {
    this.#panels = ["series", "simplex"].map((name) => ({ name, panel: root.querySelector(`#panel-${name}`) }));
  }

  /** `span` is the number of epochs in sight. */
  configure(web, span) {
    [this.#web, this.#span] = [web, span];
    this.redraw();
  }

  get samples() {
    const sharesOnly = (theory) => Object.fromEntries(Object.entries(theory).map(([name, { shares }]) => [name, shares]));
    return this.#samples.map((sample) => ({ ...sample, theory: sharesOnly(sample.theory) }));
  }

  clear() {
    this.#samples = [];
  }

  add({ epoch, shares, theory }) {
    const samples = this.#samples;
    // The last sample is always the latest frame. It stays only if it is far enough from the one
    // before, or if a line breaks there.
    const [before, last] = [samples.at(-2), samples.at(-1)];
    const breaks = before && Object.keys(last.theory).length < Object.keys(before.theory).length;
    if (before && !breaks && last.epoch - before.epoch < this.#span / MOST_SAMPLES) samples.pop();
    samples.push({ epoch, shares, theory });
    while (samples[1]?.epoch < epoch - this.#span || samples.length > 2 * MOST_SAMPLES) samples.shift();
    this.redraw();
  }

  redraw() {
    this.#timer ??= setTimeout(() => this.#draw(), this.#notBefore - performance.now());
  }

  stop() {
    clearTimeout(this.#timer);
  }

  #draw() {
    const began = performance.now();
    if (!this.#web) return void (this.#timer = null);
    const end = Math.max(this.#samples.at(-1)?.epoch ?? 0, this.#span);
    for (const { panel, name } of this.#panels) {
      // An enlarged panel hides the others.
      if (!panel.offsetParent) continue;
      const { data, layout } = this.#web.figures[name];
      const scrolls = layout.xaxis.visible !== false;
      const xaxis = scrolls ? { ...layout.xaxis, range: [end - this.#span, end] } : layout.xaxis;
      const traces = data.map((trace) => filled(trace, this.#samples.length ? this.#samples : NO_SAMPLES, this.#web.corners));
      const figure = { data: traces, layout: { ...layout, xaxis }, digest: ++this.#drawings };
      panels.draw(panel, [figure], { revision: data.length, onClick: null });
    }
    const took = performance.now() - began;
    this.#notBefore = began + Math.min(Math.max(took / SHARE_OF_TIME, SHORTEST_WAIT_MILLISECONDS), 1000);
    this.#timer = null;
  }
}
