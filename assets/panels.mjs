// Draws one panel from its parts, which are what web/figures.py makes: figures, tables or blanks.

import { colour, element } from "./dom.mjs";
import { explain } from "./glossary.mjs";
import { typeset } from "./mathml.mjs";
import { forget, redraw } from "./redraw.mjs";
import { withoutReplaced } from "./stand_ins.mjs";
import { NARROW_PIXELS, template } from "./template.mjs";

const STALE_OPACITY = 0.3;
const ECHO_MILLISECONDS = 800;

// By plot element: its panel's own title, and what was last drawn in it.
const known = new Map();
const sizeOf = (plot) => ({ width: plot.clientWidth, height: plot.clientHeight });
const isLarge = (plot) => Boolean(plot.closest(".enlarged"));
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const [size, drawn] = [sizeOf(target), target._fullLayout];
    const changed = drawn && (size.width !== drawn.width || size.height !== drawn.height);
    if (changed && size.width && size.height) Plotly.relayout(target, size);
  }
});

export function release() {
  resizing.disconnect();
  for (const plot of known.keys()) forget(plot);
  known.clear();
}

/** A zoom or a turn of the camera lasts until the `revision` changes. */
export async function draw(panel, parts, { revision, onClick }) {
  const plot = panel.querySelector(".plot");
  const caption = panel.querySelector("figcaption");
  if (!known.has(plot)) {
    known.set(plot, { title: caption.textContent });
    resizing.observe(plot);
  }
  const memory = known.get(plot);
  const identity = JSON.stringify([colour("--ink"), isLarge(plot), revision, parts.map((p) => [p.digest, p.stale])]);
  if (identity === memory.identity) return;
  memory.identity = identity;
  explain(caption, parts.find((part) => part.caption)?.caption ?? memory.title);

  const figures = parts.filter((part) => part.data);
  plot.role = figures.length ? "img" : null;
  plot.ariaLabel = figures.length ? `Plot: ${caption.textContent}` : null;
  plot.tabIndex = parts.some((part) => part.rows || part.equations) ? 0 : -1;
  if (figures.length) return drawFigure(plot, figures, revision, onClick);
  forget(plot);
  if (parts[0]?.equations) return plot.replaceChildren(typeset(parts[0].equations));
  const tables = parts.filter((part) => part.rows);
  const blank = element("p", { className: "blank" }, parts[0]?.blank ?? "");
  plot.replaceChildren(tables.length ? tableOf(tables) : blank);
}

async function drawFigure(plot, figures, revision, onClick) {
  const traces = figures.flatMap(({ data, stale }) =>
    data.map((trace) => (({ ...trace, opacity: stale && !trace.fill ? STALE_OPACITY : (trace.opacity ?? 1) }))),
  );
  // Several feeds may draw the same frame. Of traces that share a uid, the last is kept.
  const kept = traces.filter(({ uid }, k) => !uid || k === traces.findLastIndex((each) => each.uid === uid));
  // Left to plotly, zorder erases the axes' lines.
  const data = withoutReplaced(kept).sort((a, b) => (a.zorder ?? 0) - (b.zorder ?? 0)).map(({ zorder, ...trace }) => trace);
  const { narrow, ...layout } = Object.assign({}, ...figures.map((figure) => figure.layout).reverse());
  for (const key of ["shapes", "annotations"]) {
    const all = figures.flatMap((figure) => figure.layout[key] ?? []);
    layout[key] = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
  }
  // In a triangle, pointer.mjs gives the shares in place of the plane's coordinates.
  if (layout.meta?.corners) for (const trace of data) if (!trace.hovertemplate) trace.hoverinfo = "skip";
  if (layout.meta?.corners && !hasRoomForLegend(plot, data)) layout.showlegend = false;
  if (isLarge(plot)) layout.margin = Object.fromEntries(Object.entries({ t: 28, ...layout.margin }).map(([side, size]) => [side, 1.6 * size]));
  Object.assign(layout, plot.clientWidth < NARROW_PIXELS && narrow, sizeOf(plot), {
    template: template(plot.clientWidth, isLarge(plot)),
    uirevision: revision,
    clickanywhere: Boolean(onClick),
  });
  // plotly would keep the margins of axes that are no longer shown.
  if (known.get(plot).figure?.layout.xaxis?.visible !== layout.xaxis?.visible) forget(plot);
  known.get(plot).figure = { data, layout };
  const first = !plot._fullLayout;
  if (first) plot.replaceChildren();
  const drawing = redraw(plot, themed(data), themed(layout));
  if (first && onClick) plot.on("plotly_click", (event) => isEcho() || onClick(clickOf(event)));
  await drawing;
}

/** In the corner beside a triangle's apex. */
function hasRoomForLegend(plot, traces) {
  const entries = traces.filter(({ name, showlegend }) => name && showlegend !== false).length;
  return Math.min(plot.clientWidth, plot.clientHeight) > 200 + 25 * entries;
}

let touchedAt = -Infinity;
document.addEventListener("touchend", () => (touchedAt = performance.now()), true);
let clickedAt = -Infinity;

/** A tap comes as a touch, and then again as a mouse's click. */
function isEcho() {
  const again = clickedAt >= touchedAt && performance.now() - touchedAt < ECHO_MILLISECONDS;
  clickedAt = performance.now();
  return again;
}

/** What was last drawn, with its colours still as variables. */
export function figureIn(plot) {
  const { data, layout } = known.get(plot).figure;
  return { data, layout: { ...layout } };
}

function clickOf({ points = [], xvals, yvals }) {
  const [point] = points;
  const finite = (value) => (Number.isFinite(value) ? value : null);
  const custom = points.find((each) => each.customdata !== undefined)?.customdata;
  return {
    x: finite(xvals?.[0] ?? point?.x),
    y: finite(yvals?.[0] ?? point?.y),
    custom: ArrayBuffer.isView(custom) ? [...custom] : (custom ?? null),
  };
}

/** A copy with the theme's colours in place of their variables. plotly may change the copy. */
export function themed(value, colourOf = colour) {
  if (typeof value === "string") return value.replace(/var\((--[\w-]+)\)/g, (_, name) => colourOf(name));
  if (Array.isArray(value)) return value.map((each) => themed(each, colourOf));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, themed(each, colourOf)]));
}

function tableOf(tables) {
  const cell = (value) => (value?.href ? element("a", { href: value.href }, value.text) : (value?.text ?? value ?? ""));
  const { head } = tables[0];
  const row = (tag, values, className = "") => {
    const cells = values.map((value) => element(tag, {}, cell(value)));
    // On a phone a document's rows are stacked, and each cell shows its own heading.
    cells.forEach((each, k) => (each.dataset.heading = head[k]));
    return element("tr", { className: values.some((value) => value?.flagged) ? `${className} flagged` : className }, ...cells);
  };
  const body = tables.flatMap(({ rows, stale }) => rows.map((each) => row("td", each, stale ? "stale" : "")));
  return element("table", {}, element("thead", {}, row("th", head)), element("tbody", {}, ...body));
}
