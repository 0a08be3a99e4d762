// The parts of a link that set how a page is shown, and not what it computes. They go along from
// page to page. web/links.py lists them too.

const NAMES = ["embed", "finding", "lesson", "step"];

/** @type {Record<string, string>} */
export const flags = {};

/** @param {string} query */
export function read(query) {
  const given = new URLSearchParams(query);
  for (const name of NAMES) flags[name] = given.get(name) ?? "";
  apply();
}

export function apply() {
  const { classList } = document.body;
  classList.toggle("embedded", /^(on|true|yes|1)$/i.test(flags.embed));
  classList.toggle("voting", /^(off|false|no|0)$/i.test(flags.finding));
}

/**
 * The link with the present flags, except where it has its own.
 * @param {string} link
 * @param {Record<string, string>} changes
 */
export function carried(link, changes = {}) {
  const url = new URL(link, location.href);
  const part = url.hash.includes("=") ? "hash" : "search";
  const pairs = url[part].slice(1).split("&").filter(Boolean);
  const own = Object.fromEntries(new URLSearchParams(url[part].slice(1)));
  const wanted = { ...flags, ...own, ...changes };
  const kept = pairs.filter((pair) => !NAMES.includes(pair.split("=")[0]));
  const added = NAMES.filter((name) => wanted[name]);
  url[part] = [...kept, ...added.map((name) => `${name}=${encodeURIComponent(wanted[name])}`)].join(
    "&",
  );
  return url.href;
}
