// Notices when a callback can't reach the server. Dash itself only logs that to the console.

import { announce } from "./banner.mjs";

const RETRY_MILLISECONDS = 1500;
const BACK_MILLISECONDS = 6000;
// What a proxy says while the server is away or busy.
const PASSING = [404, 408, 429, 502, 503, 504];

let retry = () => {};
let refuse = () => {};
let down = false;
let timer = null;

export function onFailure(listener) {
  retry = listener;
}

/** For a request that reaches the server and fails there. Sending it again would not help. */
export function onRefusal(listener) {
  refuse = listener;
}

async function refused(response, body) {
  const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
  const cause = plain ? await response.clone().text() : "";
  const reason = response.status === 413 ? "That is more than the server takes." : `The server failed (${response.status}). ${cause}`;
  refuse(JSON.parse(body).output.includes("reply.data"), reason);
}

function failed() {
  down = true;
  announce("network", ["The server can't be reached. The plots stay, and the page keeps trying."]);
  clearTimeout(timer);
  timer = setTimeout(retry, RETRY_MILLISECONDS);
}

function succeeded() {
  if (!down) return;
  down = false;
  announce("network", ["The server is back."]);
  setTimeout(() => down || announce("network"), BACK_MILLISECONDS);
}

const plainFetch = window.fetch;
window.fetch = async (resource, options) => {
  if (!String(resource).includes("_dash-update-component")) return plainFetch(resource, options);
  try {
    const response = await plainFetch(resource, options);
    if (PASSING.includes(response.status)) failed();
    else succeeded();
    if (!response.ok && !down) await refused(response, options.body);
    return response;
  } catch (error) {
    failed();
    throw error;
  }
};
