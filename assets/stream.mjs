// Watches a view's long jobs through the background callback of web/streaming.py.
// Every ask has a number, and an update that answers another ask is never drawn.

import { announce } from "./banner.mjs";
import { setText } from "./dom.mjs";
import * as pause from "./pause.mjs";
import * as presence from "./presence.mjs";
import * as scenes from "./scenes.mjs";

// An ask that has been silent this long has been lost, with the server's cache for instance.
const SILENCE_MILLISECONDS = 6000;
const WAITS = {
  "turned away": "The server is full. This starts as soon as there is room.",
  waiting: "Waiting for a turn…",
  sent: "Starting…",
  dropped: "Starting…",
};

const visitor = crypto.getRandomValues(new Uint32Array(3)).join("-");

let place = { page: "", query: "" };
// The latest status of each of the view's feeds, by name.
let feeds = new Map();
let stopped = false;
let lastId = 0;
// The ask that the server is working on. Dash can cancel it only after its first answer, so
// until then a newer one is `deferred`.
let asked = null;
let deferred = false;
// The store to ask through, which sets how often the server is polled.
let through = "ask";

const ended = ({ state }) => state === "finished" || state === "failed";
const unfinished = () => [...feeds.values()].filter((feed) => !ended(feed));

export function follow({ page, query }, statuses, store = through) {
  through = store;
  const moved = page !== place.page || query !== place.query;
  const wasStopped = stopped;
  place = { page, query };
  feeds = new Map(statuses.map(({ scene, ...status }) => [status.name, status]));
  stopped = false;
  if (moved || wasStopped || !asked?.names.length || !statuses.length) askWhenStill();
  showStatus();
}

// A job that a slider is about to pass would only take a core from the slider's own replies.
function askWhenStill() {
  if (!pause.isMoving()) return ask();
  if (asked?.names.length) ask([]);
  pause.postpone(ask, ask);
}

export function stopOrResume() {
  stopped = !stopped && unfinished().length > 0;
  for (const feed of feeds.values()) {
    if (!stopped && feed.state === "failed") feed.state = "sent";
  }
  ask();
  showStatus();
}

export function retry() {
  if (!asked) return;
  asked.answered = true;
  ask();
}

export function giveUp(problem) {
  if (asked) receive({ id: asked.id, feeds: [], problem });
}

function ask(names = stopped ? [] : unfinished().map(({ name }) => name)) {
  pause.cancel(ask);
  deferred = Boolean(asked && !asked.answered);
  if (deferred || (!asked && !names.length)) return;
  const send = (store, feeds) => window.dash_clientside.set_props(store, { data: { id: ++lastId, visitor, ...place, feeds } });
  if (asked && asked.through !== through) send(asked.through, []);
  send(through, names);
  asked = { id: lastId, heardAt: performance.now(), answered: false, names, through };
}

export function receive(update) {
  if (!update || !asked || (update.id !== asked.id && !update.problem)) return;
  Object.assign(asked, { answered: true, heardAt: performance.now() });
  if (deferred) return ask();
  if (update.problem) {
    for (const feed of unfinished()) Object.assign(feed, { state: "failed", reason: update.problem });
  }
  if (update.incident) announce("incident", [update.incident]);
  const wanted = update.feeds.filter(({ name, job }) => feeds.get(name)?.job === job);
  for (const { scene, ...status } of wanted) feeds.set(status.name, status);
  if (!asked.names.length || !unfinished().length) asked = null;
  scenes.update(wanted);
  showStatus();
}

setInterval(() => {
  const silent = asked && performance.now() - asked.heardAt > SILENCE_MILLISECONDS;
  if (silent && !document.hidden) retry();
}, 1000);

function statusText(open, failure, progress) {
  if (failure) return failure.reason;
  if (stopped) return `Stopped at ${Math.floor(100 * progress)}%.`;
  const restarted = open.some((feed) => feed.restarted);
  const prefix = restarted ? "A worker died, so this has started again. " : "";
  const running = open.some(({ state }) => state === "running");
  return prefix + (running || !open.length ? "" : WAITS[open[0].state]);
}

function showStatus() {
  const [bar, status, button] = ["progress", "status", "stop"].map((id) => document.getElementById(id));
  if (!bar) return;
  const open = unfinished();
  const failure = [...feeds.values()].find(({ state }) => state === "failed");
  const progress = Math.min(...open.map((feed) => feed.progress), 1);
  const working = open.length > 0 && !stopped;
  presence.watch(working ? open.map(({ job }) => job) : []);
  bar.hidden = !working;
  bar.value = progress;
  setText(status, statusText(open, failure, progress));
  status.classList.toggle("refusal", Boolean(failure));
  button.hidden = !open.length && !failure;
  setText(button, working ? "Stop" : "Run again");
  bar.closest(".view").dataset.state = working ? "working" : failure ? "failed" : stopped ? "stopped" : "done";
}
