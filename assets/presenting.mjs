// One panel on the whole screen, with large type and the sliders beside it.

import * as scenes from "./scenes.mjs";

/** @param {Element | null} panel None puts the view back as it was. */
export function enlarge(panel) {
  for (const each of document.querySelectorAll(".panel")) {
    each.classList.toggle("enlarged", each === panel);
    each.querySelector(".enlarge")?.setAttribute("aria-pressed", String(each === panel));
  }
  document.body.classList.toggle("presenting", Boolean(panel));
  // Without the browser's own full screen, the panel still fills the window.
  if (panel) document.documentElement.requestFullscreen?.().catch(() => {});
  else if (document.fullscreenElement) document.exitFullscreen();
  scenes.update([]);
}

/** @param {Element} button */
export function toggle(button) {
  enlarge(button.closest(".panel:not(.enlarged)"));
}

export function stop() {
  if (document.body.classList.contains("presenting")) enlarge(null);
}

document.addEventListener("fullscreenchange", () => document.fullscreenElement || stop());
document.addEventListener("keydown", ({ key }) => key === "Escape" && stop());
