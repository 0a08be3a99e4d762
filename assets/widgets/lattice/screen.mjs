// Draws frames on the canvas, with a readout of the epoch and the shares.

import { colour, element, setText } from "../../dom.mjs";
import { STATES } from "./cells.mjs";

// A small lattice is enlarged by a whole factor, so that it is sharp in a saved picture too.
const LARGEST_ZOOMED_PIXELS = 640;

export const zoomFor = (size) => Math.max(Math.floor(LARGEST_ZOOMED_PIXELS / size), 1);

/** Red, green and blue for each state, in the present theme. */
export function palette() {
  const channels = (hex) => hex.match(/\w\w/g).map((pair) => parseInt(pair, 16));
  return STATES.map((name) => channels(colour(`--${name}`)));
}

export class Screen {
  #canvas;
  #readout;
  #sites = element("canvas");
  #image = null;
  #pixels = null;
  #colours = null;

  constructor(root) {
    this.#canvas = root.querySelector("canvas");
    const parts = ["epoch", ...STATES].map((name) => element("span", { className: name, title: name }));
    root.querySelector(".readout").replaceChildren(...parts);
    this.#readout = parts;
    this.recolour();
  }

  recolour() {
    this.#colours = new Uint32Array(Uint8Array.from(palette().flatMap((rgb) => [...rgb, 255])).buffer);
  }

  draw({ cells, size, epoch, shares }) {
    if (this.#image?.width !== size) this.#resize(size, cells.length);
    const [pixels, colours] = [this.#pixels, this.#colours];
    for (let k = 0; k < cells.length; k++) {
      const byte = cells[k];
      pixels[4 * k] = colours[byte & 3];
      pixels[4 * k + 1] = colours[(byte >> 2) & 3];
      pixels[4 * k + 2] = colours[(byte >> 4) & 3];
      pixels[4 * k + 3] = colours[byte >> 6];
    }
    const context = this.#canvas.getContext("2d", { alpha: false });
    if (zoomFor(size) === 1) {
      context.putImageData(this.#image, 0, 0);
    } else {
      this.#sites.getContext("2d", { alpha: false }).putImageData(this.#image, 0, 0);
      context.imageSmoothingEnabled = false;
      context.drawImage(this.#sites, 0, 0, this.#canvas.width, this.#canvas.height);
    }
    this.#canvas.dataset.epoch = epoch;
    const texts = [`Epoch ${Math.floor(epoch).toLocaleString("en")}`, ...shares.map(percent)];
    texts.forEach((text, k) => setText(this.#readout[k], text));
  }

  #resize(size, bytes) {
    this.#pixels = new Uint32Array(4 * bytes);
    this.#image = new ImageData(new Uint8ClampedArray(this.#pixels.buffer, 0, 4 * size * size), size);
    this.#sites.width = this.#sites.height = size;
    this.#canvas.width = this.#canvas.height = size * zoomFor(size);
  }
}

/** Only a species that is gone reads 0%. */
function percent(share) {
  return share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`;
}
