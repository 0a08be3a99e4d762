// Each view's last values, so that the header and the tabs lead back to them. They last as long as
// the browser's tab.

import { queryOf } from "./address.mjs";

/** @param {string} key */
function stored(key) {
  // A frame in another site's page may have no storage.
  try {
    return sessionStorage.getItem(key);
  } catch {
    return null;
  }
}

/** @param {URL} url */
const valuesIn = (url) => new URLSearchParams(queryOf(url));

/**
 * The first of a link's values names its view, where the page has several.
 * @param {URL} url
 */
const viewKey = (url) => `${url.pathname}?${[...valuesIn(url)][0]}`;

/** @param {URL} link A whole one, without flags. */
export function remember(link) {
  try {
    for (const key of [link.pathname, viewKey(link)]) sessionStorage.setItem(key, link.href);
  } catch {}
}

/**
 * A tab's link carries the user's own model or game. Values kept for another one are let go.
 * @param {HTMLAnchorElement} anchor
 */
export function destination(anchor) {
  const url = new URL(anchor.href);
  if (anchor.matches("#pages a")) return stored(url.pathname) ?? url.href;
  const last = anchor.matches(".tabs a") && stored(viewKey(url));
  if (!last) return url.href;
  const kept = valuesIn(new URL(last));
  const alike = [...valuesIn(url)].every(([name, text]) => (kept.get(name) ?? "") === text);
  return alike ? last : url.href;
}
