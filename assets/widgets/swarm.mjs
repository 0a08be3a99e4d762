// A cloud of populations that flow over the triangle, each by the replicator–mutator equations.

import { colour, element } from "../dom.mjs";

const COUNT = 260;
const LIFE_SECONDS = 14;
const FADE_SECONDS = 1;
// In the model's time, the spread of the payoffs is crossed this many times a second.
const PACE = 5;
const LONGEST_STEP = 0.25;
const HEIGHT = Math.sqrt(0.75);

/** @typedef {{payoff: number[][], mu: number}} Game */

/** Anywhere in the triangle, evenly. */
function anywhere() {
  const draws = [0, 1, 2].map(() => -Math.log(1 - Math.random()));
  return draws.map((each) => each / (draws[0] + draws[1] + draws[2]));
}

/**
 * @param {number[]} x
 * @param {Game} game
 */
function velocity(x, { payoff, mu }) {
  const earned = payoff.map((row) => row[0] * x[0] + row[1] * x[1] + row[2] * x[2]);
  const mean = earned[0] * x[0] + earned[1] * x[1] + earned[2] * x[2];
  return x.map((share, k) => share * (earned[k] - mean) + mu * (1 - 3 * share));
}

/**
 * By the midpoint rule.
 * @param {number[]} x
 * @param {Game} game
 * @param {number} dt
 */
function stepped(x, game, dt) {
  const half = velocity(x, game).map((v, k) => x[k] + (v * dt) / 2);
  return velocity(half, game).map((v, k) => x[k] + v * dt);
}

export class Swarm {
  #canvas = element("canvas", { className: "cloud", ariaHidden: "true" });
  #members = Array.from({ length: COUNT }, (_, k) => ({
    x: anywhere(),
    age: (LIFE_SECONDS * k) / COUNT,
  }));

  /**
   * @param {Game} game
   * @param {number} seconds
   */
  advance(game, seconds) {
    const columns = [0, 1, 2].map((j) => game.payoff.map((row) => row[j]));
    const spread = Math.max(...columns.map((each) => Math.max(...each) - Math.min(...each)));
    const rate = spread + 3 * game.mu;
    const steps = rate ? Math.ceil((PACE * seconds) / LONGEST_STEP) : 0;
    for (const member of this.#members) {
      member.age += seconds;
      if (member.age > LIFE_SECONDS) Object.assign(member, { x: anywhere(), age: 0 });
      for (let k = 0; k < steps; k++)
        member.x = stepped(member.x, game, (PACE * seconds) / steps / rate);
    }
  }

  /** As models/simplex.py's `to_plane`. */
  get places() {
    return {
      x: this.#members.map(({ x }) => x[0] + x[1] / 2),
      y: this.#members.map(({ x }) => HEIGHT * x[1]),
    };
  }

  /** @param {any} host */
  draw(host) {
    const { xaxis, yaxis, width, height } = host._fullLayout ?? {};
    const pen = this.#canvas.getContext("2d");
    if (!xaxis || !pen) return;
    if (!this.#canvas.isConnected) host.append(this.#canvas);
    const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (this.#canvas.width !== across || this.#canvas.height !== down) {
      Object.assign(this.#canvas, { width: across, height: down });
      Object.assign(this.#canvas.style, { width: `${width}px`, height: `${height}px` });
    }
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.fillStyle = colour("--series-1");
    const [{ x, y }, radius] = [this.places, Math.max(xaxis._length / 170, 2)];
    this.#members.forEach(({ age }, k) => {
      pen.globalAlpha = 0.8 * Math.min(age / FADE_SECONDS, (LIFE_SECONDS - age) / FADE_SECONDS, 1);
      pen.beginPath();
      pen.arc(
        xaxis._offset + xaxis.l2p(x[k]),
        yaxis._offset + yaxis.l2p(y[k]),
        radius,
        0,
        2 * Math.PI,
      );
      pen.fill();
    });
  }
}
