// Keeps the last few seconds that were shown, and has web/pages/lattice/film.py encode them.

import { download } from "../../dom.mjs";
import { pack } from "./cells.mjs";
import { joined, post } from "./post.mjs";
import { zoomFor } from "./screen.mjs";

const FRAME_MILLISECONDS = 50;
const MOST_FRAMES = 100;
const PIXELS_PER_PIECE = 2 ** 21;

const FINISH = {
  gif: (pieces) => joined([...pieces, new TextEncoder().encode(";")]),
  webp(pieces) {
    const file = joined(pieces);
    new DataView(file.buffer).setUint32(4, file.length - 8, true);
    return file;
  },
};

export class Film {
  #frames = [];
  #due = 0;

  clear() {
    this.#frames = [];
  }

  /** The film always ends on the latest frame, which stays in it only if one is due. */
  add(frame, now) {
    if (now < this.#due && this.#frames.length > 1) this.#frames.pop();
    else this.#due = Math.max(this.#due, now - FRAME_MILLISECONDS) + FRAME_MILLISECONDS;
    this.#frames.push(frame);
    if (this.#frames.length > MOST_FRAMES) this.#frames.shift();
  }

  get empty() {
    return this.#frames.length < 2;
  }

  async save(suffix, palette, onProgress) {
    const frames = this.#frames.map(pack);
    const { size, neighbours } = this.#frames.at(-1);
    const header = { size, neighbours, zoom: zoomFor(size), palette: palette.flat(), milliseconds: FRAME_MILLISECONDS };
    const count = Math.floor(PIXELS_PER_PIECE / (size * header.zoom) ** 2);
    const pieces = [];
    for (let k = 0; k < frames.length; k += count) {
      onProgress(k / frames.length);
      pieces.push((await post(`film.${suffix}`, { ...header, first: !k }, frames.slice(k, k + count))).bytes);
    }
    download(new Blob([FINISH[suffix](pieces)], { type: `image/${suffix}` }), `lattice.${suffix}`);
  }
}
