// Moves the lines and markers that plotly has drawn to new places, within the axes on the screen.
// plotly takes 30 ms or more over any change to a plot, and this takes about one.

// A point this close to the last one adds nothing to a line.
const FINEST_PIXELS = 1;
const FARTHEST_PIXELS = 1e5;

/** @typedef {{c2p: (value: number) => number | undefined}} Axis */

/** @param {number} pixels */
const bounded = (pixels) => Math.max(Math.min(pixels, FARTHEST_PIXELS), -FARTHEST_PIXELS);

/**
 * A trace's unbroken runs of points, each point as "x,y" in pixels.
 * @param {{x: ArrayLike<number>, y: ArrayLike<number>}} trace
 * @param {{xaxis: Axis, yaxis: Axis}} axes
 * @param {number} finest
 */
function runsOf({ x, y }, { xaxis, yaxis }, finest) {
  /** @type {string[][]} */
  const runs = [];
  let [lastAcross, lastDown] = [NaN, NaN];
  for (let k = 0; k < x.length; k++) {
    const across = bounded(xaxis.c2p(x[k]) ?? NaN);
    const down = bounded(yaxis.c2p(y[k]) ?? NaN);
    if (Math.abs(across - lastAcross) + Math.abs(down - lastDown) < finest) continue;
    if (!Number.isNaN(across + down)) {
      if (Number.isNaN(lastAcross + lastDown)) runs.push([]);
      runs[runs.length - 1].push(`${across},${down}`);
    }
    [lastAcross, lastDown] = [across, down];
  }
  return runs;
}

/**
 * Whether it could be moved. Bars, heat maps, error bars and a new number of markers can't.
 * @param {SVGElement} group
 * @param {any} trace
 * @param {{xaxis: Axis, yaxis: Axis}} axes
 */
function move(group, trace, axes) {
  if (trace.type || trace.error_y || trace.error_x) return false;
  if (trace.mode === "markers") {
    const [markers, places] = [group.querySelectorAll(".point"), runsOf(trace, axes, 0).flat()];
    if (markers.length !== places.length) return false;
    markers.forEach((marker, k) => {
      marker.setAttribute("transform", `translate(${places[k]})`);
    });
  } else if (trace.mode === "lines") {
    const paths = runsOf(trace, axes, FINEST_PIXELS).map((run) => `M${run.join("L")}`);
    group.querySelector(".js-fill")?.setAttribute("d", paths.map((each) => `${each}Z`).join(""));
    group.querySelectorAll(".js-line").forEach((line, k) => {
      line.setAttribute("d", k ? "" : paths.join(""));
    });
  }
  return trace.mode === "markers" || trace.mode === "lines";
}

/**
 * @param {any} plot
 * @param {any[]} data Traces of the same kinds as those that the plot has.
 */
export function sketch(plot, data) {
  for (const group of plot.querySelectorAll(".cartesianlayer .trace, .cartesianlayer .hm")) {
    const trace = data[group.__data__[0].trace.index];
    // What could not be moved may be dimmed as stale, but never shown as fresh.
    if (move(group, trace, plot._fullLayout) || trace.opacity < 1) {
      group.style.opacity = trace.opacity;
    }
  }
}
