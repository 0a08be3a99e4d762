// Connects Dash's clientside callbacks and the document's events to the other modules.

import * as controls from "./controls.mjs";
import { openDialog } from "./dialogs.mjs";
import { appears, ROOT } from "./dom.mjs";
import * as files from "./files.mjs";
import { destination } from "./memory.mjs";
import * as network from "./network.mjs";
import "./pointer.mjs";
import * as presenting from "./presenting.mjs";
import * as scenes from "./scenes.mjs";
import * as session from "./session.mjs";
import * as stream from "./stream.mjs";

window.dash_clientside = {
  ...window.dash_clientside,
  cyclic: {
    reply: (reply) => void session.receive(reply),
    update: (update) => void stream.receive(update),
    control() {
      const edits = controls.editsIn(window.dash_clientside.callback_context);
      if (edits) session.edit(edits);
    },
  },
};

function followLink(event, anchor) {
  const elsewhere = event.button || event.ctrlKey || event.metaKey || event.shiftKey;
  if (elsewhere || anchor.download || anchor.target || !anchor.href.startsWith(ROOT)) return;
  event.preventDefault();
  session.visit(destination(anchor));
}

document.addEventListener("click", (event) => {
  const target = event.target.closest("a[href], button");
  if (!target) return;
  const { action, opens, closes, file } = target.dataset;
  if (target.href) followLink(event, target);
  else if (action) session.edit({ action });
  else if (file) files.pick(file);
  else if (opens) openDialog(opens);
  else if (closes) document.getElementById(closes).close();
  else if (target.id === "stop") stream.stopOrResume();
  else if (target.id === "vote") session.setFlags({ finding: document.body.matches(".voting") ? "" : "off" });
  else if (target.id === "leave-lesson") session.setFlags({ lesson: "", step: "", finding: "" });
  else if (target.id === "explain") document.querySelector(".prose section").focus();
  else if (target.matches(".enlarge")) presenting.toggle(target);
});
window.addEventListener("popstate", session.openAddress);
scenes.onClick((click) => session.edit({ click }));
network.onFailure(() => {
  session.retry();
  stream.retry();
});
network.onRefusal((light, reason) => (light ? session : stream).giveUp(reason));

await appears("#content");
document.getElementById("unstarted").remove();
session.openAddress();
