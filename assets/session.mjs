// Sends links and edits to web/replies.py, one at a time, and puts each reply on the page.
// Edits made while a reply is awaited are merged, so a dragged slider never builds a backlog.

import * as address from "./address.mjs";
import { announce } from "./banner.mjs";
import * as controls from "./controls.mjs";
import * as display from "./display.mjs";
import { appears, ROOT } from "./dom.mjs";
import * as editor from "./editor.mjs";
import * as lesson from "./lesson.mjs";
import { remember } from "./memory.mjs";
import * as pause from "./pause.mjs";
import * as presenting from "./presenting.mjs";
import { typesetWhenSeen } from "./prose.mjs";
import * as scenes from "./scenes.mjs";
import * as sheets from "./sheets.mjs";
import * as stream from "./stream.mjs";

let lastId = 0;
let inFlight = null;
let waiting = [];
// Typed values that were refused. They go along with the next edit, which may make them valid.
let pending = {};
let shown = "";
let bases = {};
let release = null;
export let widget = null;

/** The accepted state: the page's name, its query, and the whole link. */
export const current = { page: "", query: "", link: "" };

export function visit(link) {
  address.push(display.carried(link));
  scrollTo(0, 0);
  openAddress();
}

export async function openAddress() {
  let place = address.read();
  display.read(place.query);
  if (place.page === "lesson" && display.flags.lesson) {
    document.body.dataset.busy = "";
    const step = await lesson.opening();
    if (step) address.replace(step);
    display.read((place = address.read()).query);
  }
  waiting = [{ opening: true, ...place }];
  sendNext();
  lesson.show();
}

/** Changes how the page is shown, and leaves its values alone. */
export function setFlags(changes) {
  Object.assign(display.flags, changes);
  display.apply();
  address.replace((current.link = display.carried(current.link || location.href, changes)));
  lesson.show();
}

/** `typed` and `slid` are by parameter. A `click` or an `action` is a request of its own. */
export function edit({ typed = {}, slid = {}, ...deed }) {
  if (Object.keys(slid).length) pause.noteMove();
  const last = waiting.at(-1);
  if (last && !last.opening && !last.click && !last.action) {
    for (const name in typed) delete last.slid[name];
    for (const name in slid) delete last.typed[name];
    Object.assign(last, deed, { typed: { ...last.typed, ...typed }, slid: { ...last.slid, ...slid } });
  } else {
    waiting.push({ opening: false, typed, slid, ...deed });
  }
  sendNext();
}

export function retry() {
  if (inFlight && !inFlight.answered) send(inFlight.request);
}

export function giveUp(problem) {
  if (inFlight) receive({ id: inFlight.id, problem: `${problem} The last change was not made.` });
}

function sendNext() {
  if (!inFlight && waiting.length) send(waiting.shift());
}

function send(request) {
  inFlight = { id: ++lastId, request };
  const typed = request.opening ? {} : { ...pending, ...request.typed };
  for (const name in request.slid) delete typed[name];
  inFlight.typed = typed;
  const { page, query } = current;
  const data = { page, query, ...request, typed, id: lastId, shown, bases, digests: scenes.digests() };
  document.body.dataset.busy = "";
  window.dash_clientside.set_props("request", { data });
}

export async function receive(reply) {
  if (!inFlight || inFlight.answered || reply?.id !== inFlight.id) return;
  inFlight.answered = true;
  try {
    if (reply.problem) showProblem(reply);
    else await apply(reply, inFlight);
  } finally {
    inFlight = null;
    delete document.body.dataset.busy;
    sendNext();
  }
}

function showProblem(reply) {
  announce("request", [reply.problem]);
  if (reply.view === "") leaveView();
}

function leaveView() {
  presenting.stop();
  widget?.unmount();
  widget = null;
  shown = "";
  scenes.clear();
  stream.follow(current, []);
}

async function enterView(reply) {
  leaveView();
  shown = reply.view;
  controls.adopt(reply.controls);
  const root = await appears(`#${reply.view}`);
  typesetWhenSeen(root);
  if (reply.script) {
    const { mount } = await import(`./widgets/${reply.script}.mjs`);
    widget = mount({ root, edit: (typed) => edit({ typed }), plot: scenes.plotOf });
  }
  scenes.begin(root, { clickable: reply.clickable, onDrawn: (state) => widget?.update(state) });
}

async function apply(reply, { request, typed }) {
  const link = new URL(reply.link, ROOT);
  Object.assign(current, { page: request.page ?? current.page, query: address.queryOf(link), link: display.carried(link.href) });
  remember(link);
  // A link that was followed meanwhile is in the address bar already.
  if (!waiting[0]?.opening) {
    if (request.opening) address.replace(current.link);
    else address.record(current.link, Object.keys(request.slid).join() || editor.gestureIn(request.typed));
  }
  // The server was upgraded under this page, whose scripts may no longer suit it.
  if (reply.release !== (release ??= reply.release)) return location.reload();

  if (reply.view !== shown) await enterView(reply);
  else if (reply.knobs) await controls.replaceKnobs(reply);
  bases = reply.bases;
  for (const [selector, href] of Object.entries(reply.links)) document.querySelector(selector)?.setAttribute("href", href);
  document.title = `${reply.title} · Cyclic Dash`;
  for (const anchor of document.querySelectorAll("#pages a")) {
    anchor.ariaCurrent = anchor.pathname === link.pathname ? "page" : null;
  }
  announce("request", reply.complaints);
  if (reply.incident || request.opening) announce("incident", [reply.incident]);
  pending = Object.fromEntries(Object.entries(typed).filter(([name]) => name in reply.refused));
  controls.show(reply, [request, ...waiting], pending);
  editor.show();
  sheets.show(reply.sheets, [pending, ...waiting.map(({ typed }) => typed ?? {})]);
  if (Object.keys(request.slid ?? {}).length) pause.noteMove();
  else pause.end();
  stream.follow(current, reply.feeds, reply.asks);
  await scenes.show(reply, { opening: request.opening });
}
