// The model's editor is a clear text area over a copy of its text. The copy numbers the lines,
// dims the comments, and marks the line that a refusal names.

import { element } from "./dom.mjs";

/**
 * Typing in the editor makes one step of history, as a drag of a slider does.
 * @param {Record<string, string>} typed
 */
export function gestureIn(typed) {
  const name = document.querySelector(".control:has(.editor)")?.id.replace("control-", "");
  return name && name in typed ? name : "";
}

/** @param {string} text */
function lineOf(text) {
  const [, before, rate, comment] = text.match(/^(.*?)((?<=[-=]>.*;).*?)?(#.*|\/\/.*)?$/s) ?? [];
  const parts = [element("i", {}, rate ?? ""), element("small", {}, comment ?? "")];
  return element("div", {}, before ?? text, ...parts);
}

export function show() {
  const editor = document.querySelector(".editor");
  const [area, copy] = [editor?.querySelector("textarea"), editor?.querySelector(".lines")];
  if (!editor || !area || !copy) return;
  const lines = area.value.split("\n");
  while (copy.children.length > lines.length) copy.lastChild?.remove();
  lines.forEach((text, k) => {
    const old = copy.children[k];
    if (!old) copy.append(lineOf(text));
    else if (old.textContent !== text) old.replaceWith(lineOf(text));
  });
  const refusal = editor.parentElement?.querySelector(".refusal")?.textContent;
  const faulty = Number(refusal?.match(/^In line (\d+),/)?.[1]);
  const [before, now] = [copy.querySelector(".faulty"), copy.children[faulty - 1]];
  before?.classList.remove("faulty");
  now?.classList.add("faulty");
  if (now && now !== before && area !== document.activeElement) {
    now.scrollIntoView({ block: "nearest" });
  }
}

/** @param {{target: EventTarget | null}} event */
const inEditor = ({ target }) => target instanceof Element && target.matches(".editor textarea");

document.addEventListener("input", (event) => inEditor(event) && show());
// React puts a link's text into the text area a moment after the reply, and into its children too.
new MutationObserver((changes) => changes.some(inEditor) && show()).observe(document.body, {
  childList: true,
  subtree: true,
});
