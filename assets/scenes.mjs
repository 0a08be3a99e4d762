// Holds each feed's latest scene, and lays the scenes over each other in the view's panels.
// A scene whose job has been superseded stays, dimmed, until the new job has something to show.

import { element, onThemeChange } from "./dom.mjs";
import { explain, listTerms } from "./glossary.mjs";
import * as panels from "./panels.mjs";
import * as pause from "./pause.mjs";

let view = null;
// By feed, in the feeds' order: the job that is wanted, and the `scene` with the job that it is of.
let layers = new Map();
let clickListener = () => {};

export function onClick(listener) {
  clickListener = listener;
}

export function begin(root, { clickable, onDrawn }) {
  view = { root, clickable, onDrawn, values: {}, notes: [], opened: 0 };
}

export function clear() {
  panels.release();
  view = null;
  layers = new Map();
}

export function plotOf(name) {
  return document.querySelector(`#panel-${name} .plot`);
}

export function digests() {
  const drawn = [...layers].filter(([, layer]) => layer.digest);
  return Object.fromEntries(drawn.map(([name, { digest }]) => [name, digest]));
}

export function show(reply, { opening }) {
  Object.assign(view, { values: reply.values, notes: reply.notes, opened: view.opened + opening });
  layers = new Map(reply.feeds.map(({ name, job }) => [name, { ...layers.get(name), wanted: job }]));
  return update(reply.feeds);
}

export async function update(feeds) {
  if (!view) return;
  for (const { name, job, scene, digest } of feeds) {
    const layer = layers.get(name);
    if (!layer || !digest) continue;
    if (scene && digest !== layer.digest) read(layer, JSON.parse(scene));
    if (scene || digest === layer.digest) Object.assign(layer, { job, digest });
  }
  await draw();
}

let lastEdition = 0;

/** A panel that is as it was keeps its edition, and so is not drawn again. */
function read(layer, { content: scene, arrays }) {
  const editions = Object.entries(scene.panels).map(([name, content]) => {
    const [before, text] = [layer.editions?.[name], JSON.stringify(content)];
    return [name, before?.text === text ? before : { text, number: ++lastEdition }];
  });
  const unpacked = new Map(Object.entries(arrays).map(([name, array]) => [name, unpack(array)]));
  Object.assign(layer, { scene: decode(scene, unpacked), editions: Object.fromEntries(editions) });
}

/** Undoes the binary arrays of web/scenes.py. */
function decode(value, arrays) {
  if (Array.isArray(value)) return value.map((each) => decode(each, arrays));
  if (value === null || typeof value !== "object") return value;
  if (value.packed) return arrays.get(value.packed);
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, decode(each, arrays)]));
}

function unpack(value) {
  const text = atob(value.binary);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  const size = value.shape.reduce((product, length) => product * length);
  const Numbers = bytes.length === 4 * size ? Float32Array : Float64Array;
  return shaped(new Numbers(bytes.buffer), value.shape);
}

function shaped(flat, [rows, ...rest]) {
  if (!rest.length) return flat;
  const width = flat.length / rows;
  return Array.from({ length: rows }, (_, k) => shaped(flat.subarray(k * width, (k + 1) * width), rest));
}

async function draw() {
  const { root, values, notes, opened, clickable, onDrawn } = view;
  // React swaps the view before the reply that names the new one is read.
  if (!root.isConnected) return;
  const drawn = [...layers]
    .filter(([, layer]) => layer.scene)
    .map(([name, layer]) => ({ name, stale: layer.job !== layer.wanted, ...layer }));

  const speaking = drawn.filter(({ scene }) => scene.finding);
  const finding = root.querySelector("#finding");
  const sentences = layers.size ? speaking.map(({ scene }) => scene.finding) : notes;
  explain(finding, sentences.join(" "));
  finding.classList.toggle("stale", speaking.some(({ stale }) => stale));
  const fresh = drawn.filter(({ stale }) => !stale);
  const lines = new Set([...(layers.size ? notes : []), ...fresh.flatMap(({ scene }) => scene.notes)]);
  const links = drawn.flatMap(({ scene }) => scene.links).map(({ text, href }) => element("a", { href }, text));
  const items = [...lines, ...links].map((item) => element("li", {}, item));
  const list = root.querySelector("#notes");
  // An unchanged link is left alone, or it would lose the focus at each update.
  const fresher = element("ul", { id: list.id }, ...items);
  if (!list.isEqualNode(fresher)) list.replaceChildren(...items);

  const drawings = [...root.querySelectorAll(".panel:has(> .plot)")].map((panel) => {
    const name = panel.id.replace("panel-", "");
    const parts = drawn
      .filter(({ scene }) => name in scene.panels)
      .map(({ scene, stale, editions }) => ({ ...scene.panels[name], stale, digest: editions[name].number }));
    if (!layers.size) parts.push({ blank: "This does not apply here.", digest: "none" });
    const onClick = clickable ? (click) => clickListener({ panel: name, ...click }) : null;
    return panels.draw(panel, parts, { revision: opened, onClick });
  });
  await Promise.all(drawings);
  const extras = Object.fromEntries(drawn.map(({ name, scene }) => [name, scene.extras]));
  if (view?.root === root) onDrawn({ values, extras, opened });
  pause.postpone(listTerms, () => listTerms(root));
}

onThemeChange(() => view && draw());
