// Keeps the sentence true of the lattice on the screen. About one frame a second brings its own.
// It is asked for at once when a species comes or goes, after paint, and when the lattice stops.

import { explain } from "../../glossary.mjs";

/** @typedef {{shares: number[], finding?: string | null}} Frame */

/** @param {Frame} frame */
const survivorsIn = ({ shares }) => shares.slice(0, -1).map(Boolean).join();

export class Finding {
  #line;
  #describe;
  #sentence = "";
  /** @type {Frame | null} */
  #of = null;
  #asking = false;
  #edition = 0;
  /** @type {[Frame | null, {still: boolean}]} */
  #latest = [null, { still: false }];

  /**
   * @param {HTMLElement} line
   * @param {() => Promise<string>} describe Resolves to the finding of the frame on show.
   */
  constructor(line, describe) {
    this.#line = line;
    this.#describe = describe;
  }

  outdate() {
    this.#of = null;
    this.#edition++;
    this.#latest = [null, { still: false }];
  }

  /**
   * @param {Frame | null} frame
   * @param {{still: boolean}} state
   */
  follow(frame, state) {
    this.#latest = [frame, state];
    if (frame?.finding) [this.#sentence, this.#of] = [frame.finding, frame];
    const holds = frame && this.#of && survivorsIn(frame) === survivorsIn(this.#of);
    explain(this.#line, this.#sentence);
    this.#line.classList.toggle("stale", !holds);
    if (frame && (!holds || (state.still && frame !== this.#of))) this.#ask(frame);
  }

  /** @param {Frame} frame */
  async #ask(frame) {
    if (this.#asking) return;
    const edition = this.#edition;
    this.#asking = true;
    const sentence = await this.#describe().catch(() => "");
    // The reel reports a server that is away.
    if (!sentence) await new Promise((later) => setTimeout(later, 2000));
    this.#asking = false;
    if (sentence && edition === this.#edition) [this.#sentence, this.#of] = [sentence, frame];
    if (this.#line.isConnected && this.#latest[0]) this.follow(...this.#latest);
  }
}
