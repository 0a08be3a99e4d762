// A matrix as a table of fields. An edit goes to the server as the whole table's text, through the
// control's own text area, so one reader serves typing, pasting and files.

import { type } from "./controls.mjs";
import { element } from "./dom.mjs";

/**
 * As `sheets_of` in web/controls.py gives it.
 * @typedef {object} Sheet
 * @property {string} label
 * @property {string[][]} cells
 * @property {string[]} rows
 * @property {string[]} columns
 * @property {string[]} colours
 * @property {[number, number]} sizes The fewest rows and the most.
 * @property {boolean} renamed Whether its names and size are its own to change.
 * @property {boolean} implied
 * @property {boolean} optional
 */

/** @param {Sheet} sheet */
const mirrored = ({ rows, columns }) => rows.join("\t") === columns.join("\t");

/**
 * @param {string} name
 * @param {Sheet} sheet
 */
function send(name, { cells, rows, columns }) {
  /** @param {string} label */
  const quoted = (label) => `"${label.replaceAll('"', "")}"`;
  const lines = cells.map((row, i) => [quoted(rows[i]), ...row.map((cell) => cell.trim() || "0")]);
  const header = ["", ...columns].map(quoted);
  type(name, [header, ...lines].map((line) => line.join("\t")).join("\n"));
}

/**
 * The sheet as it stands on the screen.
 * @param {Element} host
 * @param {Sheet} sheet
 * @returns {Sheet}
 */
function typedIn(host, sheet) {
  /**
   * @param {Element} part
   * @param {string} selector
   */
  const values = (part, selector) =>
    [...part.querySelectorAll(selector)].map(
      (each) => /** @type {HTMLInputElement} */ (each).value,
    );
  const rows = values(host, "tbody th input");
  const cells = [...host.querySelectorAll("tbody tr")].map((row) => values(row, "td input"));
  return { ...sheet, cells, rows, columns: mirrored(sheet) ? rows : values(host, "thead input") };
}

/** @param {Sheet} sheet */
function grown({ cells, rows, columns, ...rest }) {
  const taken = [...rows, ...columns].map((label) => label.toUpperCase());
  const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  const label = letters.slice(rows.length).find((each) => !taken.includes(each)) ?? "new";
  const wider = [...cells.map((row) => [...row, "0"]), Array(columns.length + 1).fill("0")];
  return { ...rest, cells: wider, rows: [...rows, label], columns: [...columns, label] };
}

/**
 * @param {Sheet} sheet
 * @param {number} gone
 */
function without({ cells, rows, columns, ...rest }, gone) {
  /** @type {<T>(items: T[]) => T[]} */
  const kept = (items) => items.filter((_, k) => k !== gone);
  return { ...rest, cells: kept(cells).map(kept), rows: kept(rows), columns: kept(columns) };
}

/**
 * @param {string} text
 * @param {string} ariaLabel
 * @param {() => void} onclick
 */
const button = (text, ariaLabel, onclick) =>
  element("button", { className: "plain", ariaLabel, title: ariaLabel, onclick }, text);

/**
 * @param {HTMLElement} host
 * @param {string} name
 * @param {Sheet} sheet
 */
function build(host, name, sheet) {
  const { rows, columns, sizes, renamed } = sheet;
  const now = () => typedIn(host, sheet);
  /** @param {boolean} open */
  const field = (open) =>
    element("input", { readOnly: !open, tabIndex: open ? 0 : -1, spellcheck: false });
  const heads = columns.map(() => element("th", {}, field(renamed && !mirrored(sheet))));
  const body = rows.map((_, i) => {
    const cells = columns.map(() => element("td", {}, field(true)));
    const remove = button("×", `Remove row ${i + 1}`, () => send(name, without(now(), i)));
    const fewer = renamed && Math.min(rows.length, columns.length) > sizes[0];
    const ends = fewer ? [element("td", { className: "end" }, remove)] : [];
    return element("tr", {}, element("th", {}, field(renamed)), ...cells, ...ends);
  });
  const head = element("thead", {}, element("tr", {}, element("td"), ...heads));
  const table = element("table", { ariaLabel: sheet.label }, head, element("tbody", {}, ...body));
  const add = button("+ Add", "Add a row and a column", () => send(name, grown(now())));
  const clear = button("Clear", `Clear: ${sheet.label}`, () => type(name, ""));
  clear.classList.add("clear");
  const more = renamed && Math.max(rows.length, columns.length) < sizes[1];
  const buttons = [...(more ? [add] : []), ...(sheet.optional ? [clear] : [])];
  host.replaceChildren(element("div", {}, table), ...buttons);
  host.onchange = () => send(name, now());
  host.onpaste = (event) => {
    const text = event.clipboardData?.getData("text") ?? "";
    if (!/[\t\n;]|\]\s*,/.test(text.trim())) return;
    event.preventDefault();
    type(name, text);
  };
}

/**
 * @param {Element} host
 * @param {Sheet} sheet
 */
function fill(host, { cells, rows, columns, colours }) {
  const contents = [
    ...columns.map((label, j) => [label, `Name of column ${j + 1}`]),
    ...cells.flatMap((row, i) => [
      [rows[i], `Name of row ${i + 1}`],
      ...row.map((cell, j) => [cell, `${rows[i]} against ${columns[j]}`]),
    ]),
  ];
  host.querySelectorAll("input").forEach((input, k) => {
    const [value, ariaLabel] = contents[k];
    const halfTyped = input === document.activeElement && input.dataset.typing;
    Object.assign(input, { ariaLabel, size: Math.min(Math.max(value.length, 1), 12) });
    if (!halfTyped) input.value = value;
    input.oninput = () => Object.assign(input.dataset, { typing: "yes" });
    input.onchange = () => delete input.dataset.typing;
  });
  host.querySelectorAll("tbody th").forEach((cell, i) => {
    /** @type {HTMLElement} */ (cell).style.borderLeftColor = colours[i];
  });
}

/**
 * @param {Record<string, Sheet>} sheets
 * @param {Record<string, string>[]} unsettled Typed values that were refused, or have yet to go.
 */
export function show(sheets, unsettled) {
  for (const [name, sheet] of Object.entries(sheets)) {
    const host = document.querySelector(`#control-${name} .sheet`);
    if (!(host instanceof HTMLElement) || unsettled.some((typed) => name in typed)) continue;
    const shape = [sheet.rows.length, sheet.columns.length, mirrored(sheet)].join();
    const newlyGiven = !sheet.implied && host.matches(".implied, :empty");
    if (newlyGiven) host.closest("#more")?.setAttribute("open", "");
    if (host.dataset.shape !== shape) build(host, name, sheet);
    host.dataset.shape = shape;
    host.classList.toggle("implied", sheet.implied);
    fill(host, sheet);
  }
}
