// Draws frames on the canvas, with a readout of the epoch and the shares.

import { colour, element, setText } from "../../dom.mjs";
import { sitesOfPixels } from "./places.mjs";

// A small lattice is enlarged by a whole factor, so that it is sharp in a saved picture too.
const LARGEST_ZOOMED_PIXELS = 640;

export const zoomFor = (size) => Math.max(Math.floor(LARGEST_ZOOMED_PIXELS / size), 1);

// Hexagons of at least this width get outlines.
const OUTLINED_PIXELS = 8;
// The readout has room for this many shares.
const MOST_READ_OUT = 4;

export class Screen {
  #canvas;
  #readout;
  #states = [];
  #gaps = false;
  // The frame on show and the next, at one pixel a site unless they are hexagons.
  #layers = [element("canvas"), element("canvas")];
  #next = null;
  #shape = "";
  #image = null;
  #hexagons = null;
  #colours = null;

  constructor(root) {
    this.#canvas = root.querySelector("canvas");
    this.#readout = root.querySelector(".readout");
  }

  /** Red, green and blue for each state, in the present theme. */
  get palette() {
    const channels = (hex) => hex.match(/\w\w/g).map((pair) => parseInt(pair, 16));
    return this.#states.map((state) => channels(colour(state.colour.slice(4, -1))));
  }

  recolour(states = this.#states, gaps = this.#gaps) {
    [this.#states, this.#gaps] = [states, gaps];
    const shaded = (factor) => this.palette.flatMap((rgb) => [...rgb.map((each) => each * factor), 255]);
    this.#colours = [1, 0.82].map((factor) => new Uint32Array(Uint8Array.from(shaded(factor)).buffer));
    const possible = gaps ? states : states.slice(0, -1);
    const shares = (possible.length > MOST_READ_OUT ? [] : possible).map(({ name, colour }) => {
      const share = element("span", { title: name });
      share.style.setProperty("--swatch", colour);
      return share;
    });
    this.#readout.replaceChildren(element("span", { className: "epoch" }), ...shares);
  }

  draw(frame) {
    this.#render(frame, this.#layers[0]);
    this.#next = null;
    this.#show(this.#layers[0], 1);
    this.#canvas.dataset.epoch = frame.epoch;
    const texts = [`Epoch ${Math.floor(frame.epoch).toLocaleString("en")}`, ...frame.shares.map(percent)];
    [...this.#readout.children].forEach((part, k) => setText(part, texts[k]));
  }

  /** Where frames are few, one fades into the next. */
  fade(next, fraction) {
    if (this.#next !== next) this.#render((this.#next = next), this.#layers[1]);
    this.#show(this.#layers[0], 1);
    this.#show(this.#layers[1], fraction);
  }

  #show(layer, globalAlpha) {
    const context = this.#canvas.getContext("2d", { alpha: false });
    Object.assign(context, { globalAlpha, imageSmoothingEnabled: false });
    context.drawImage(layer, 0, 0, this.#canvas.width, this.#canvas.height);
  }

  #render({ cells, size, neighbours }, layer) {
    if (this.#shape !== `${size} ${neighbours}`) this.#resize(size, neighbours);
    const pixels = new Uint32Array(this.#image.data.buffer);
    const [[plain, dark], sites] = [this.#colours, this.#hexagons];
    if (!sites) for (let k = 0; k < pixels.length; k++) pixels[k] = plain[cells[k]];
    else for (let k = 0; k < pixels.length; k++) pixels[k] = sites[k] < 0 ? dark[cells[~sites[k]]] : plain[cells[sites[k]]];
    layer.getContext("2d", { alpha: false }).putImageData(this.#image, 0, 0);
  }

  #resize(size, neighbours) {
    const width = size * zoomFor(size);
    this.#shape = `${size} ${neighbours}`;
    this.#hexagons = neighbours === 6 ? sitesOfPixels(size, width, zoomFor(size) >= OUTLINED_PIXELS) : null;
    const height = this.#hexagons ? this.#hexagons.length / width : width;
    this.#image = this.#hexagons ? new ImageData(width, height) : new ImageData(size, size);
    for (const layer of this.#layers) Object.assign(layer, { width: this.#image.width, height: this.#image.height });
    Object.assign(this.#canvas, { width, height });
    this.#canvas.parentElement.style.setProperty("--tallness", height / width);
  }
}

/** Only a species that is gone reads 0%. */
function percent(share) {
  return share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`;
}
