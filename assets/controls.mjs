// Keeps the controls of web/controls.py in step with the accepted values.

import { appears, setText } from "./dom.mjs";

// What each part of each control shows. Dash reports the changes that this module makes just as
// it reports the user's, and this is how the two are told apart.
let showing = {};

const valueOf = (props) => props.value ?? props.checked;

export function adopt(controls) {
  showing = structuredClone(controls);
}

export async function replaceKnobs({ controls, bases, knobs }) {
  for (const name in bases) showing[name] = structuredClone(controls[name]);
  window.dash_clientside.set_props("knobs", { children: knobs });
  const rows = Object.keys(bases).map((name, k) => `:has(> :nth-child(${k + 1})#${CSS.escape(`control-${name}`)})`);
  await appears(`#knobs${rows.join("")}`);
}

/** Put text in a field as if the user had typed it. */
export function type(name, value) {
  window.dash_clientside.set_props({ input: name, part: "entry" }, { value });
}

/** The user's own edits among a callback's triggers, or null. */
export function editsIn(context) {
  const edits = { typed: {}, slid: {} };
  let edited = false;
  for (const { prop_id, value } of context.triggered) {
    if (!prop_id.startsWith("{")) continue;
    const split = prop_id.lastIndexOf(".");
    const id = JSON.parse(prop_id.slice(0, split));
    const name = id.input ?? id.switch;
    const props = showing[name]?.[id.part];
    if (!props || value == null || valueOf(props) === value) continue;
    props[prop_id.slice(split + 1)] = value;
    if (id.part === "slider") edits.slid[name] = value;
    else edits.typed[name] = String(value);
    edited = true;
  }
  return edited ? edits : null;
}

/** `requests` are the one just answered and those still to go. `pending` text stays as typed. */
export function show(reply, requests, pending) {
  for (const [name, parts] of Object.entries(reply.controls)) {
    const control = document.getElementById(`control-${name}`);
    if (!control) continue;
    const sliding = requests.some((request) => request.slid && name in request.slid);
    const typing = name in pending || requests.slice(1).some(({ typed }) => typed && name in typed);
    for (const [part, props] of Object.entries(parts)) {
      if (part === "slider") write(name, part, sliding ? { marks: props.marks } : props);
      else if (!typing) write(name, part, props);
    }
    const refusal = reply.refused[name] ?? "";
    control.hidden = reply.unused.includes(name) && !refusal;
    setText(control.querySelector(".refusal"), refusal);
    control.querySelector("input, textarea")?.setAttribute("aria-invalid", Boolean(refusal));
    control.querySelector("[role=slider]")?.setAttribute("aria-valuetext", reply.values[name]);
    if (refusal) {
      control.closest("details")?.setAttribute("open", "");
      if (!sliding) control.scrollIntoView({ block: "nearest" });
    }
  }
}

function write(name, part, props) {
  const known = showing[name][part];
  const changes = Object.entries(props).filter(
    ([key, value]) => JSON.stringify(known[key]) !== JSON.stringify(value),
  );
  if (!changes.length) return;
  Object.assign(known, props);
  const id = { [part === "switch" ? "switch" : "input"]: name, part };
  window.dash_clientside.set_props(id, Object.fromEntries(changes));
}
