// Turns the pointer and the keyboard into dabs of paint on the lattice.

import { element } from "../../dom.mjs";

// Both are fractions of the lattice's side.
const RADIUS = 0.05;
const KEY_STRIDE = 0.05;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const wrapped = (fraction) => ((fraction % 1) + 1) % 1;

/** `size()` is that of the lattice on show, if there is one. A stroke is `onStart`, then `onDab`s. */
export function mountBrush(root, { size, onStart, onDab }) {
  const [canvas, ring] = [root.querySelector("canvas"), root.querySelector(".brush")];
  let buttons = [];
  let offered = "";
  let state = null;
  let place = [0.5, 0.5];
  let stroking = false;

  function choose(chosen) {
    state = chosen;
    buttons.forEach((button, k) => button.setAttribute("aria-pressed", k === state));
    canvas.classList.toggle("paintable", state !== null);
  }

  function moveTo(to) {
    place = to;
    ring.hidden = state === null;
    const [left, top] = place.map((fraction) => `${100 * wrapped(fraction)}%`);
    Object.assign(ring.style, { left, top, width: `${200 * RADIUS}%` });
  }

  function dab(at) {
    return { place: at.map(wrapped), radius: RADIUS, state };
  }

  function begin() {
    if (state === null || !size()) return false;
    onStart();
    onDab([dab(place)]);
    return true;
  }

  function placeOf({ clientX, clientY }) {
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const inside = (fraction) => Math.min(Math.max(fraction, 0), 0.9999);
    return [inside((clientX - x) / width), inside((clientY - y) / height)];
  }

  canvas.onpointerdown = (event) => {
    moveTo(placeOf(event));
    stroking = event.button === 0 && begin();
    if (stroking) canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const [from, to] = [place, placeOf(event)];
    moveTo(to);
    if (!stroking || !size()) return;
    // A quick stroke reports few places, so the gaps between them are filled.
    const count = Math.ceil((3 * Math.hypot(to[0] - from[0], to[1] - from[1])) / RADIUS);
    const along = (k) => from.map((start, axis) => start + ((to[axis] - start) * (k + 1)) / count);
    if (count) onDab(Array.from({ length: count }, (_, k) => dab(along(k))));
  };
  canvas.onlostpointercapture = () => (stroking = false);
  canvas.onpointerleave = canvas.onblur = () => (ring.hidden = true);
  canvas.onkeydown = (event) => {
    const arrow = ARROWS[event.key];
    if (arrow) moveTo(place.map((fraction, axis) => wrapped(fraction + KEY_STRIDE * arrow[axis])));
    else if (event.key === "Enter" || event.key === " ") begin();
    else return;
    event.preventDefault();
  };
  return {
    stroking: () => stroking,
    /** Letting go of the brush lets a finger scroll the page. */
    offer(states) {
      if (offered === JSON.stringify(states)) return;
      offered = JSON.stringify(states);
      buttons = states.map(({ name, colour }, k) => {
        const button = element("button", { className: "button", onclick: () => choose(k === state ? null : k) }, name);
        button.style.setProperty("--swatch", colour);
        return button;
      });
      root.querySelector(".paints").replaceChildren(...buttons);
      choose(state === null || state >= states.length ? 1 : state);
    },
  };
}
