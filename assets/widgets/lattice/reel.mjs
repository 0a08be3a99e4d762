// The frame on show, and those fetched ahead of it from web/pages/lattice/frames.py.
//
// A frame is {epoch, cells, shares, theory} and its shape: all that the server needs to go on from it. So
// a change takes effect by dropping the frames ahead, and asking again from the one on show.

import { announce } from "../../banner.mjs";
import { pack, packedLength, paint, sharesOf, unpack } from "./cells.mjs";
import { Pace } from "./pace.mjs";
import { post, Refusal, through } from "./post.mjs";

const RETRY_MILLISECONDS = 1500;
// After a change, batches start this small and double, so that the change shows at once.
const FIRST_BATCH = 3;
const LARGEST_BATCH = 60;
const FINDING_MILLISECONDS = 1000;

/** The `finding` is of the frame that these go on from. */
async function fetchFrames({ values, species }, from, step, count, describe) {
  const theory = Object.entries(from?.theory ?? {}).map(([name, { logs }]) => [name, logs]);
  const header = { values, epoch: from?.epoch ?? 0, step, frames: count, describe, theory: Object.fromEntries(theory) };
  let before = from && pack(from);
  const reply = await post("frames", header, from ? [before] : []);
  const bytes = await through(new DecompressionStream("deflate"), reply.bytes);
  const start = bytes.indexOf("\n".charCodeAt(0)) + 1;
  const { frames, finding } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, start)));
  const [size, neighbours] = [Number(values.size), Number(values.neighbours)];
  const length = packedLength(size, species);
  const whole = frames.map(({ change, ...frame }, k) => {
    const packed = bytes.subarray(start + k * length, start + (k + 1) * length);
    if (change) for (let j = 0; j < length; j++) packed[j] ^= before[j];
    const cells = unpack((before = packed), size, species);
    return { ...frame, cells, size, species, neighbours, shares: sharesOf(cells, species) };
  });
  return { frames: whole, finding, busy: reply.busy, length: reply.bytes.length };
}

export const settled = (frame) => frame.shares.includes(1);

export class Reel {
  shown = null;
  ahead = [];
  pace = new Pace();
  // The parameters, as `values`, and the number of `species`.
  #setup = null;
  #describedAt = 0;
  #batch = FIRST_BATCH;
  // At most one request is out. Its reply is ignored if the reel has been rewound since.
  #request = null;
  #retryAt = 0;
  #onRefusal;

  constructor(onRefusal) {
    this.#onRefusal = onRefusal;
  }

  /** Goes on from the frame on show, with another setup if one is given. */
  rewind(setup = this.#setup) {
    this.#setup = setup;
    this.ahead = [];
    this.#batch = FIRST_BATCH;
    if (this.#request) this.#request.stale = true;
  }

  restart(setup) {
    this.shown = null;
    this.rewind(setup);
  }

  take() {
    return (this.shown = this.ahead.shift());
  }

  /** Resolves to the finding of the frame on show. */
  async describe() {
    return (await fetchFrames(this.#setup, this.shown, 1, 0, true)).finding;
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
      const describe = !from || began - this.#describedAt > FINDING_MILLISECONDS;
      if (describe) this.#describedAt = began;
      const { frames, finding, busy, length } = await fetchFrames(this.#setup, from, step, count, describe);
      announce("lattice");
      if (request.stale) return;
      if (request.dabs.length) for (const frame of frames) touch(frame, request.dabs);
      else (from ?? frames[0]).finding = finding;
      const end = frames.findIndex(settled);
      this.ahead.push(...(end < 0 ? frames : frames.slice(0, end + 1)));
      if (from) this.pace.note(frames, length, (performance.now() - began) / 1000, busy);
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
  for (const dab of dabs) paint(frame, dab);
  Object.assign(frame, { shares: sharesOf(frame.cells, frame.species), theory: {}, finding: null });
}
