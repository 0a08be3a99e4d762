// Plays simulated replicas on a canvas over the picture, and runs beads along the current.
//
// One feed's extras hold `cloud`: x and y by replica and frame, and `colours`. On a ring it also has
// the `centre` and the unwrapped `angle`, and three colours: for a net turn clockwise, none, and
// one anticlockwise. Another's hold `streamlines`: x and y by loop and point.
//
// Each replica fades out at the end of its film and in at its start, at a moment of its own. The
// process is stationary, so the cloud as a whole has no seam.

import { colour, element, reducedMotion } from "../dom.mjs";

const FRAMES_PER_SECOND = 10;
const FADE_FRAMES = 6;
const SECONDS_PER_CIRCUIT = 9;
const BEADS_PER_LINE = 3;
// In points of a streamline.
const TAIL = 9;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
const TURN = 2 * Math.PI;

const frameOf = (replica, last, seconds) => (seconds * FRAMES_PER_SECOND + replica * GOLDEN * last) % last;
const resolved = (variable) => colour(variable.slice("var(".length, -1));

/** Where a replica is between two frames, and which colour it has. NaN once it has died out. */
function locate(cloud, replica, frame) {
  const k = Math.floor(frame);
  const mix = (before, after) => before + (frame - k) * (after - before);
  const [x, y] = [cloud.x[replica], cloud.y[replica]];
  if (!cloud.angle) return [mix(x[k], x[k + 1]), mix(y[k], y[k + 1]), 0];
  // A straight line would cut across the ring.
  const [across, up] = cloud.centre;
  const angles = cloud.angle[replica];
  const angle = mix(angles[k], angles[k + 1]);
  const radius = mix(Math.hypot(x[k] - across, y[k] - up), Math.hypot(x[k + 1] - across, y[k + 1] - up));
  const turns = Math.round((angle - angles[0]) / TURN);
  return [across + radius * Math.cos(angle), up + radius * Math.sin(angle), 1 + Math.sign(turns)];
}

function drawReplicas({ pen, toPixels, dot, palette }, cloud, seconds) {
  const last = cloud.x[0].length - 1;
  pen.strokeStyle = palette.surface;
  pen.lineWidth = 1;
  cloud.x.forEach((_, replica) => {
    const frame = frameOf(replica, last, seconds);
    const [x, y, kind] = locate(cloud, replica, frame);
    if (Number.isNaN(x)) return;
    pen.globalAlpha = Math.min(frame / FADE_FRAMES, (last - frame) / FADE_FRAMES, 1);
    pen.fillStyle = palette.replicas[kind];
    pen.beginPath();
    pen.arc(...toPixels(x, y), dot, 0, TURN);
    pen.fill();
    pen.stroke();
  });
}

function drawBeads({ pen, toPixels, dot, palette }, lines, seconds) {
  pen.globalAlpha = 1;
  pen.strokeStyle = palette.ink;
  pen.lineCap = "round";
  lines.x.forEach((x, line) => {
    const [y, steps] = [lines.y[line], x.length - 1];
    const at = (place) => {
      const k = Math.floor(place);
      const mix = (values) => values[k % steps] + (place - k) * (values[(k % steps) + 1] - values[k % steps]);
      return toPixels(mix(x), mix(y));
    };
    for (let bead = 0; bead < BEADS_PER_LINE; bead++) {
      const tip = steps * (seconds / SECONDS_PER_CIRCUIT + (bead + line * GOLDEN) / BEADS_PER_LINE);
      for (let k = 0; k < TAIL; k++) {
        pen.lineWidth = (1.5 * dot * (k + 1)) / TAIL;
        pen.beginPath();
        pen.moveTo(...at(tip + k));
        pen.lineTo(...at(tip + k + 1));
        pen.stroke();
      }
    }
  });
}

export function mount({ root, plot }) {
  const button = root.querySelector("[data-play]");
  const host = plot("picture");
  const canvas = element("canvas", { className: "cloud", ariaHidden: "true" });
  const pen = canvas.getContext("2d");
  let [cloud, lines, palette] = [null, null, null];
  let playing = !reducedMotion.matches;
  let inSight = true;
  let seconds = 0;
  let request = null;

  function draw() {
    const { xaxis, yaxis, width, height } = host._fullLayout ?? {};
    if (!xaxis || !palette) return;
    if (!canvas.isConnected) host.append(canvas);
    const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
      Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    }
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.rect(xaxis._offset, yaxis._offset, xaxis._length, yaxis._length);
    pen.clip();
    const toPixels = (x, y) => [xaxis._offset + xaxis.l2p(x), yaxis._offset + yaxis.l2p(y)];
    const brush = { pen, toPixels, dot: Math.max(xaxis._length / 130, 2.5), palette };
    if (lines) drawBeads(brush, lines, seconds);
    if (cloud) drawReplicas(brush, cloud, seconds);
  }

  function animate(before) {
    request = requestAnimationFrame((now) => {
      seconds += Math.min(now - (before ?? now), 100) / 1000;
      if (!("busy" in document.body.dataset)) draw();
      animate(now);
    });
  }

  function refresh() {
    cancelAnimationFrame(request);
    button.textContent = playing ? "Pause" : "Play";
    if (playing && inSight) animate();
  }

  const sight = new IntersectionObserver((entries) => {
    inSight = entries.at(-1).isIntersecting;
    refresh();
  });
  sight.observe(host);
  button.onclick = () => {
    playing = !playing;
    refresh();
  };
  refresh();

  return {
    update({ extras }) {
      const find = (name) => Object.values(extras).find((each) => each[name])?.[name];
      [cloud, lines] = [find("cloud"), find("streamlines")];
      palette = { ink: colour("--ink"), surface: colour("--surface"), replicas: cloud?.colours.map(resolved) };
      // A paused cloud has to follow the plot when that changes size.
      host.removeListener?.("plotly_afterplot", draw);
      host.on?.("plotly_afterplot", draw);
      draw();
    },
    overlay(name) {
      if (name !== "picture" || !cloud) return {};
      const last = cloud.x[0].length - 1;
      const dots = cloud.x.map((_, replica) => locate(cloud, replica, frameOf(replica, last, seconds)));
      const marker = { color: dots.map(([, , kind]) => cloud.colours[kind] ?? cloud.colours[0]), size: 7, line: { color: "var(--surface)", width: 1 } };
      return { data: [{ x: dots.map(([x]) => x), y: dots.map(([, y]) => y), mode: "markers", marker }] };
    },
    unmount() {
      sight.disconnect();
      cancelAnimationFrame(request);
    },
  };
}
