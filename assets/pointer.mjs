// What pointing at a plot shows. In a triangle it is the three shares, and after a tap it goes away.

import { element } from "./dom.mjs";

const LINGER_MILLISECONDS = 2500;
const HEIGHT = Math.sqrt(0.75);

const readout = element("div", { className: "shares", ariaHidden: "true" });
let timer = 0;

/** @param {EventTarget | null} target */
const plotOf = (target) =>
  /** @type {any} */ (target instanceof Element && target.closest(".plot"));

/** @param {PointerEvent} event */
function follow({ target, clientX, clientY }) {
  const plot = plotOf(target);
  const { meta, xaxis, yaxis } = plot?._fullLayout ?? {};
  if (!meta?.corners) return readout.remove();
  const box = plot.getBoundingClientRect();
  const x = xaxis.p2d(clientX - box.x - xaxis._offset);
  const second = yaxis.p2d(clientY - box.y - yaxis._offset) / HEIGHT;
  const shares = [x - second / 2, second, 1 - x - second / 2];
  if (shares.some((share) => share < 0)) return readout.remove();
  const lines = shares.map((share, k) => `${Math.round(100 * share)}% ${meta.corners[k]}`);
  readout.textContent = lines.join("\n");
  if (readout.parentElement !== plot) plot.append(readout);
}

document.addEventListener("pointermove", follow);
document.addEventListener("pointerdown", follow);
document.addEventListener("pointerup", ({ target, pointerType }) => {
  const plot = plotOf(target);
  if (pointerType !== "touch" || !plot) return;
  clearTimeout(timer);
  timer = setTimeout(() => {
    readout.remove();
    if (plot._fullLayout) Plotly.Fx.unhover(plot);
  }, LINGER_MILLISECONDS);
});
