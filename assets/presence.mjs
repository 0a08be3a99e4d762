// A hidden tab polls too seldom to keep its jobs alive, so it asks for a longer lease. It gives that
// back when it is seen again or closed.

import { ROOT } from "./dom.mjs";

const RENEW_MILLISECONDS = 10_000;

/** @type {string[]} */
let watched = [];
/** @type {string[]} */
let kept = [];
let keptAt = 0;

/**
 * @param {"keep" | "leave"} deed
 * @param {string[]} jobs
 */
function tell(deed, jobs) {
  if (!jobs.length) return;
  navigator.sendBeacon(`${ROOT}_jobs/${deed}`, new URLSearchParams({ jobs: jobs.join() }));
}

function leave() {
  tell("leave", kept);
  kept = [];
}

function review() {
  if (!document.hidden || closing) return leave();
  if (kept.join() === watched.join() && performance.now() - keptAt < RENEW_MILLISECONDS) return;
  [kept, keptAt] = [watched, performance.now()];
  tell("keep", kept);
}

/** @param {string[]} jobs The keys of those that the page is waiting for. */
export function watch(jobs) {
  watched = jobs;
  review();
}

// A closing tab may be hidden after it is told that it is closing.
let closing = false;
for (const name of ["pagehide", "pageshow"]) {
  addEventListener(name, () => {
    closing = name === "pagehide";
    review();
  });
}
document.addEventListener("visibilitychange", review);
