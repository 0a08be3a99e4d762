// A panel as a picture to take away: with what lies over it, on a light ground, at a chosen size.

import { download, element } from "./dom.mjs";
import { figureIn, themed } from "./panels.mjs";
import { template } from "./template.mjs";

/** @type {Record<string, number[]>} */
export const SIZES = {
  "As on the screen": [],
  "A slide, 16:9": [960, 540],
  "A page's column, 4:3": [640, 480],
  Square: [640, 640],
};
const PNG_SCALE = 3;

/** @param {string} text */
export const slug = (text) =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "");

/**
 * Its caption, without what it says of clicking and dragging.
 * @param {Element} panel
 */
export function titleOf(panel) {
  const sentences = (panel.querySelector("figcaption")?.textContent ?? "").split(/\.\s+/);
  return sentences.filter((each) => !/^(Click|Drag)\b/.test(each)).join(". ");
}

/**
 * @param {Element} panel
 * @param {{data?: any[], shapes?: any[]}} overlay What the view's script has drawn over it.
 * @param {{format: string, size: string, name: string}} choice
 */
export async function savePicture(panel, overlay, { format, size, name }) {
  const plot = /** @type {any} */ (panel.querySelector(".plot"));
  const [width, height] = SIZES[size].length ? SIZES[size] : [plot.clientWidth, plot.clientHeight];
  const { data, layout } = figureIn(plot);
  // plotly has the zoom, the camera and the lines that were switched off.
  for (const [key, part] of Object.entries(plot.layout)) {
    const { range, camera } = /** @type {any} */ (part) ?? {};
    if (range) layout[key] = { ...layout[key], range };
    if (camera) layout[key] = { ...layout[key], camera };
  }
  const shown = data.filter(
    (/** @type {any} */ _, /** @type {number} */ k) => plot.data[k]?.visible !== "legendonly",
  );
  const probe = document.body.appendChild(element("div", { className: "light", hidden: true }));
  const light = getComputedStyle(probe);
  const shapes = [...layout.shapes, ...(overlay.shapes ?? [])];
  const figure = themed(
    {
      data: [...shown, ...(overlay.data ?? []).map((trace) => ({ showlegend: false, ...trace }))],
      layout: { ...layout, shapes, width, height, template: template(width) },
    },
    (/** @type {string} */ variable) => light.getPropertyValue(variable).trim(),
  );
  probe.remove();
  const scale = format === "png" ? PNG_SCALE : 1;
  const [, content] = (await Plotly.toImage(figure, { format, width, height, scale })).split(
    /,(.*)/s,
  );
  const bytes =
    format === "png"
      ? Uint8Array.from(atob(content), (c) => c.charCodeAt(0))
      : decodeURIComponent(content);
  download(new Blob([bytes]), `${name}.${format}`);
}
