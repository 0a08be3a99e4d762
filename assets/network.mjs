// Notices when a callback can't reach the server. Dash itself only logs that to the console.

import { announce } from "./banner.mjs";

const RETRY_MILLISECONDS = 1500;
const BACK_MILLISECONDS = 6000;

let retry = () => {};
let down = false;
let timer = null;

export function onFailure(listener) {
  retry = listener;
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
    if (response.ok) succeeded();
    else failed();
    return response;
  } catch (error) {
    failed();
    throw error;
  }
};
