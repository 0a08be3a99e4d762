// The address bar. One gesture, such as a whole drag of a slider, makes one step of history.

import { ROOT } from "./dom.mjs";

// Safari allows a hundred changes of address in ten seconds.
const SETTLE_MILLISECONDS = 120;
const GESTURE_MILLISECONDS = 1000;

let unwritten = null;
let timer = null;
let last = { gesture: "", at: 0 };

/** A long query is in the fragment. */
export function queryOf({ search, hash }) {
  return hash.includes("=") ? `${search || "?"}${search && "&"}${hash.slice(1)}` : search;
}

export function read() {
  clearTimeout(timer);
  unwritten = null;
  const path = location.href.slice(ROOT.length).split(/[?#]/)[0];
  return { page: path.replace(/\/+$/, ""), query: queryOf(location) };
}

function flush() {
  clearTimeout(timer);
  if (unwritten) history.replaceState(null, "", unwritten);
  unwritten = null;
}

export function push(link) {
  flush();
  history.pushState(null, "", link);
}

export function replace(link) {
  unwritten = link;
  flush();
}

/** Edits with the same non-empty `gesture` that follow each other closely share a step. */
export function record(link, gesture) {
  if (link === (unwritten ?? location.href)) return;
  const now = performance.now();
  if (gesture && gesture === last.gesture && now - last.at < GESTURE_MILLISECONDS) {
    unwritten = link;
    clearTimeout(timer);
    timer = setTimeout(flush, SETTLE_MILLISECONDS);
  } else {
    push(link);
  }
  last = { gesture, at: now };
}
