// Play: moves a dot along each of a scene's tracks. The dots lie over the plots, which stay as drawn.
//
// A feed's extras hold `duration`, in model time, and `tracks`: {panel, colour, x, y}, each
// sampled at equal steps of time. They also hold the `game` that the swarm plays.

import { element, reducedMotion } from "../dom.mjs";
import { Swarm } from "./swarm.mjs";

const TIME_PER_SECOND = 6;
const LONGEST_SECONDS = 40;
// With reduced motion the dots step from place to place.
const STEP_SECONDS = 0.5;
const FRAME_MILLISECONDS = 28;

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
  const swarm = new Swarm();

  function place() {
    swarm.draw(plot("simplex"));
    const length = Math.min(scene.duration / TIME_PER_SECOND, LONGEST_SECONDS);
    const shown = reducedMotion.matches ? seconds - (seconds % STEP_SECONDS) : seconds;
    const fraction = (shown / length) % 1;
    scene.tracks.forEach((track, k) => {
      const host = plot(track.panel);
      const { xaxis, yaxis } = host._fullLayout ?? {};
      if (!xaxis) return;
      const dot = (dots[k] ??= element("div", { className: "dot" }));
      if (!dot.isConnected) host.append(dot);
      const [x, y] = [track.x, track.y].map((values) => between(values, fraction * (values.length - 1)));
      const [across, down] = [xaxis.d2p(x), yaxis.d2p(y)];
      dot.mark = { panel: track.panel, x: [x], y: [y], mode: "markers", marker: { color: track.colour, size: 14 } };
      dot.hidden = !(across >= 0 && across <= xaxis._length && down >= 0 && down <= yaxis._length);
      dot.style.background = track.colour;
      dot.style.translate = `${xaxis._offset + across}px ${yaxis._offset + down}px`;
    });
  }

  function play(before) {
    frame = requestAnimationFrame((now) => {
      // Half the usual rate of frames leaves the page time for its sliders.
      if (before && now - before < FRAME_MILLISECONDS) return play(before);
      const passed = Math.min(now - (before ?? now), 100) / 1000;
      seconds += passed;
      if (scene && !reducedMotion.matches) swarm.advance(scene.game, passed);
      if (scene && !("busy" in document.body.dataset)) place();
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
  if (reducedMotion.matches) button.textContent = "Play";
  else play();

  return {
    update({ extras }) {
      scene = Object.values(extras).find((each) => each.tracks) ?? null;
      if (scene && dots.length) place();
    },
    overlay(name) {
      const cloud = { ...swarm.places, mode: "markers", marker: { color: "var(--series-1)", size: 6, opacity: 0.8 } };
      const marks = dots.map(({ mark }) => mark).filter(({ panel }) => panel === name);
      return { data: name === "simplex" && dots.length ? [cloud, ...marks] : marks };
    },
    unmount: pause,
  };
}
