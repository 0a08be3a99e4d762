// Opens a file in a control, from the picker or from a drop anywhere on the page.

import { type } from "./controls.mjs";
import { ROOT, setText } from "./dom.mjs";
import { current } from "./session.mjs";

const LARGEST_MEGABYTES = 2;

/**
 * The server decodes the file, since it knows the encodings and the formats.
 * @param {string} name
 * @param {File} file
 */
async function open(name, file) {
  /** @param {string} reason */
  const refuse = (reason) =>
    setText(document.querySelector(`#control-${name} .refusal`), `${file.name}: ${reason}`);
  if (file.size > LARGEST_MEGABYTES * 2 ** 20) {
    return refuse(`the file is larger than ${LARGEST_MEGABYTES} MB.`);
  }
  const route = `${ROOT}_files/text?${new URLSearchParams({ page: current.page, name })}`;
  const headers = { "Content-Type": "application/octet-stream" };
  try {
    const response = await fetch(route, { method: "POST", body: file, headers });
    const text = await response.text();
    if (response.ok) type(name, text);
    else refuse(text);
  } catch {
    refuse("it could not be sent to the server.");
  }
}

/** @param {string} name */
export function pick(name) {
  const picker = Object.assign(document.createElement("input"), { type: "file" });
  picker.onchange = () => picker.files?.[0] && open(name, picker.files[0]);
  picker.click();
}

/**
 * The control under the pointer if it takes files, or else the first that does.
 * @param {DragEvent} event
 */
function receiver({ target, dataTransfer }) {
  if (!dataTransfer?.types.includes("Files")) return null;
  const under = target instanceof Element ? target.closest(".control:has([data-file])") : null;
  return (under ?? document).querySelector("[data-file]")?.getAttribute("data-file");
}

document.addEventListener("dragover", (event) => receiver(event) && event.preventDefault());
document.addEventListener("drop", (event) => {
  const [name, file] = [receiver(event), event.dataTransfer?.files[0]];
  if (!name || !file) return;
  event.preventDefault();
  open(name, file);
});
