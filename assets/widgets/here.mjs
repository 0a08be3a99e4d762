// You are here: a ring and rules over the plots. They lie on top, so that moving them redraws none.
//
// A feed's extras hold `marks`: {panel, kind, x, y}, where x and y are each two ends in the units
// of the panel's axes. A mark without y spans the plot's height.

import { element } from "../dom.mjs";

/** The pixels between two values that lie within an axis, as [start, length], or null. */
function stretch(axis, ends) {
  const [first, last] = ends ? ends.map((end) => axis.d2p(end)).sort((a, b) => a - b) : [0, Infinity];
  const [from, to] = [Math.max(first, 0), Math.min(last, axis._length)];
  return from <= to ? [axis._offset + from, to - from] : null;
}

export function mount({ plot }) {
  let marks = [];

  function place() {
    for (const { panel, x, y, node } of marks) {
      const { xaxis, yaxis } = plot(panel)?._fullLayout ?? {};
      const [across, down] = xaxis && yaxis ? [stretch(xaxis, x), stretch(yaxis, y)] : [];
      node.hidden = !across || !down;
      if (node.hidden) continue;
      const [left, width, top, height] = [...across, ...down].map((pixels) => `${pixels}px`);
      Object.assign(node.style, { left, width, top, height });
    }
  }

  function clear() {
    for (const { panel, node } of marks) {
      node.remove();
      plot(panel)?.removeListener?.("plotly_afterplot", place);
    }
  }

  return {
    update({ extras }) {
      clear();
      const wanted = Object.values(extras).find((each) => each.marks)?.marks ?? [];
      marks = wanted.map((mark) => ({ ...mark, node: element("div", { className: `here ${mark.kind}` }) }));
      for (const { panel, node } of marks) {
        plot(panel).append(node);
        // A zoom or a resize moves the axes without an update.
        plot(panel).on?.("plotly_afterplot", place);
      }
      place();
    },
    overlay(name) {
      const own = marks.filter(({ panel }) => panel === name);
      const ring = { symbol: "circle-open-dot", size: 18, color: "var(--ink)", line: { width: 2.5 } };
      const rule = ({ x, y }) => ({ type: "line", x0: x[0], x1: x[1], y0: y?.[0] ?? 0, y1: y?.[1] ?? 1, yref: y ? "y" : "paper", line: { color: "var(--series-5)", width: 1.5 } });
      return {
        data: own.filter(({ kind }) => kind === "ring").map(({ x, y }) => ({ x: [x[0]], y: [y[0]], mode: "markers", marker: ring })),
        shapes: own.filter(({ kind }) => kind !== "ring").map(rule),
      };
    },
    unmount: clear,
  };
}
