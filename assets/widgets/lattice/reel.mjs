// The frame on show, and those fetched ahead of it from web/pages/lattice/frames.py.
//
// A frame is {epoch, cells, size, shares, theory}: all that the server needs to go on from it. So
// a change takes effect by dropping the frames ahead, and asking again from the one on show.

import { announce } from "../../banner.mjs";
import { paint, sharesOf } from "./cells.mjs";
import { post, Refusal } from "./post.mjs";

const RETRY_MILLISECONDS = 1500;
// After a change, batches start this small and double, so that the change shows at once.
const FIRST_BATCH = 3;
const LARGEST_BATCH = 60;

async function fetchFrames(values, from, step, frames) {
  const theory = Object.entries(from?.theory ?? {}).map(([name, { logs }]) => [name, logs]);
  const header = { values, epoch: from?.epoch ?? 0, step, frames, theory: Object.fromEntries(theory) };
  const bytes = await post("frames", header, from ? [from.cells] : [], { compressed: true });
  const start = bytes.indexOf("\n".charCodeAt(0)) + 1;
  const size = Number(values.size);
  const length = Math.ceil((size * size) / 4);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(0, start))).map((frame, k) => {
    const cells = bytes.slice(start + k * length, start + (k + 1) * length);
    return { ...frame, cells, size, shares: sharesOf(cells, size) };
  });
}

export const settled = (frame) => frame.shares.includes(1);

export class Reel {
  shown = null;
  ahead = [];
  /** How long the last reply took, and how long that was for each of its frames. */
  seconds = 0;
  secondsPerFrame = 0;

  #values = null;
  #batch = FIRST_BATCH;
  // At most one request is out. Its reply is ignored if the reel has been rewound since.
  #request = null;
  #retryAt = 0;
  #onRefusal;

  constructor(onRefusal) {
    this.#onRefusal = onRefusal;
  }

  /** Goes on from the frame on show, with other values if they are given. */
  rewind(values = this.#values) {
    this.#values = values;
    this.ahead = [];
    this.#batch = FIRST_BATCH;
    if (this.#request) this.#request.stale = true;
  }

  restart(values) {
    this.shown = null;
    this.rewind(values);
  }

  take() {
    return (this.shown = this.ahead.shift());
  }

  /** Dabs go on the frames ahead too, so that a long stroke does not hold up the lattice. */
  paint(dabs) {
    this.#request?.dabs.push(...dabs);
    for (const frame of [this.shown, ...this.ahead]) touch(frame, dabs);
  }

  /** Asks for more frames, `step` epochs apart, unless enough are in hand or on their way. */
  async fill(step, most, { gently = true } = {}) {
    const from = this.ahead.at(-1) ?? this.shown;
    const count = Math.min(most, gently ? this.#batch : Infinity, LARGEST_BATCH);
    const began = performance.now();
    if (this.#request || this.ahead.length > count || began < this.#retryAt) return;
    if (from && settled(from)) return;
    const request = (this.#request = { stale: false, dabs: [] });
    try {
      const frames = await fetchFrames(this.#values, from, step, count);
      announce("lattice");
      if (request.stale) return;
      if (request.dabs.length) for (const frame of frames) touch(frame, request.dabs);
      const end = frames.findIndex(settled);
      this.ahead.push(...(end < 0 ? frames : frames.slice(0, end + 1)));
      this.seconds = (performance.now() - began) / 1000;
      this.secondsPerFrame = this.seconds / frames.length;
      this.#batch = 2 * count;
    } catch (error) {
      if (request.stale) return;
      if (error instanceof Refusal) return this.#onRefusal(error.message);
      announce("lattice", ["The server can't be reached. The lattice goes on as soon as it is back."]);
      this.#retryAt = performance.now() + RETRY_MILLISECONDS;
    } finally {
      this.#request = null;
    }
  }
}

/** The approximations know nothing of the paint, so they start again from the painted lattice. */
function touch(frame, dabs) {
  for (const dab of dabs) paint(frame.cells, frame.size, dab);
  Object.assign(frame, { shares: sharesOf(frame.cells, frame.size), theory: {} });
}
