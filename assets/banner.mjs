// Messages about the whole page. Each topic holds its own until it is replaced or dismissed.

import { element } from "./dom.mjs";

const topics = new Map();

export function announce(topic, messages = []) {
  const lines = messages.filter(Boolean);
  if (lines.join() === (topics.get(topic) ?? []).join()) return;
  topics.set(topic, lines);
  const banner = document.getElementById("banner");
  const all = [...topics.values()].flat();
  const dismiss = element("button", { className: "button" }, "Dismiss");
  dismiss.onclick = () => banner.replaceChildren();
  const text = element("div", {}, ...all.map((line) => element("p", {}, line)));
  banner.replaceChildren(...(all.length ? [text, dismiss] : []));
}
