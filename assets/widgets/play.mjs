// Play: moves a dot along each of a scene's tracks. The dots lie over the plots, which stay as drawn.
//
// A feed's extras hold `duration`, in model time, and `tracks`: {panel, colour, x, y}, each
// sampled at equal steps of time.

import { element, reducedMotion } from "../dom.mjs";

const TIME_PER_SECOND = 6;
const LONGEST_SECONDS = 40;
// With reduced motion the dots step from place to place.
const STEP_SECONDS = 0.5;

function between(values, place) {
  const k = Math.min(Math.floor(place), values.length - 2);
  return values[k] + (place - k) * (values[k + 1] - values[k]);
}

export function mount({ root, plot }) {
  const button = root.querySelector("[data-play]");
  let scene = null;
  let dots = [];
  let seconds = 0;
  let frame = null;

  function place() {
    const length = Math.min(scene.duration / TIME_PER_SECOND, LONGEST_SECONDS);
    const shown = reducedMotion.matches ? seconds - (seconds % STEP_SECONDS) : seconds;
    const fraction = (shown / length) % 1;
    scene.tracks.forEach((track, k) => {
      const host = plot(track.panel);
      const { xaxis, yaxis } = host._fullLayout ?? {};
      if (!xaxis) return;
      const dot = (dots[k] ??= host.appendChild(element("div", { className: "dot" })));
      const [x, y] = [track.x, track.y].map((values) => between(values, fraction * (values.length - 1)));
      const [across, down] = [xaxis.d2p(x), yaxis.d2p(y)];
      dot.hidden = !(across >= 0 && across <= xaxis._length && down >= 0 && down <= yaxis._length);
      dot.style.background = track.colour;
      dot.style.translate = `${xaxis._offset + across}px ${yaxis._offset + down}px`;
    });
  }

  function play(before) {
    frame = requestAnimationFrame((now) => {
      seconds += Math.min(now - (before ?? now), 100) / 1000;
      if (scene) place();
      play(now);
    });
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
  }

  button.onclick = () => {
    if (frame === null) play();
    else pause();
    button.textContent = frame === null ? "Play" : "Pause";
  };

  return {
    update({ extras }) {
      scene = Object.values(extras).find((each) => each.tracks) ?? null;
      if (scene && dots.length) place();
    },
    unmount: pause,
  };
}
