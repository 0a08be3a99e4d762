// How many frames a second to ask for. With fewer, each is more epochs on, so the lattice keeps time.

const MOST_FRAMES_PER_SECOND = 40;
// A class shares one wireless network. Lattices up to the default's size keep within this, and a
// larger one is taken to be the projector's.
const BYTES_PER_SECOND = 280_000;
const LARGEST_RATIONED = 400;
// The share of the time that the link may be busy.
const LOAD = 0.6;
const LONGEST_HOLD_SECONDS = 2;
// A server that can't keep up slows the lattice. Its frames are then spread out, by up to this.
const LONGEST_SPREAD_SECONDS = 0.12;

export class Pace {
  /** The seconds from one frame to the next that the link allows. */
  hold = 1 / MOST_FRAMES_PER_SECOND;
  /** And that the server does. */
  shortestHold = 1 / MOST_FRAMES_PER_SECOND;
  /** How long the last reply took. */
  seconds = 0;

  /**
   * @param {{size: number}[]} frames
   * @param {number} bytes
   * @param {number} seconds
   * @param {number} busy The server's part of those seconds.
   */
  note(frames, bytes, seconds, busy) {
    const rationed = frames[0].size <= LARGEST_RATIONED ? bytes / BYTES_PER_SECOND : 0;
    const needed = Math.max(rationed, (seconds - busy) / LOAD) / frames.length;
    const fastest = 1 / MOST_FRAMES_PER_SECOND;
    this.hold = Math.min(Math.max(needed, fastest), LONGEST_HOLD_SECONDS);
    this.shortestHold = Math.min(Math.max(busy / frames.length, fastest), LONGEST_SPREAD_SECONDS);
    this.seconds = seconds;
  }
}
