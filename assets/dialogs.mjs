// The Share and Export dialogs, which are filled when they open.

import { download, element, ROOT } from "./dom.mjs";
import { savePicture, SIZES, slug, titleOf } from "./pictures.mjs";
import { current, widget } from "./session.mjs";

// A denser code can't be scanned from a projector.
const LONGEST_QR_LINK = 1500;

export async function openDialog(name) {
  const dialog = document.getElementById(name);
  const body = dialog.querySelector(".body");
  const problem = element("p", { className: "refusal", role: "alert" });
  const reporting = (work) => async () => {
    problem.textContent = "";
    try {
      await work();
    } catch (error) {
      problem.textContent = error instanceof TypeError ? "The server can't be reached." : error.message;
    }
  };
  body.replaceChildren(problem);
  dialog.showModal();
  await reporting(() => (name === "share" ? fillShare : fillExport)(body, reporting))();
}

function button(label, onclick, ariaLabel = null) {
  return element("button", { className: "button", onclick, ariaLabel }, label);
}

function row(label, ...buttons) {
  return element("div", { className: "row" }, element("span", {}, label), ...buttons);
}

function copyable(label, text) {
  const field = element("textarea", { readOnly: true, value: text, rows: 2, ariaLabel: label });
  const copy = button("Copy", async () => {
    field.select();
    // The clipboard's own interface is missing on plain HTTP, and refused in another site's frame.
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    copy.textContent = copied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  });
  return element("div", { className: "row" }, field, copy);
}

async function fetched(route, parameters) {
  const response = await fetch(`${ROOT}_export/${route}`, { method: "POST", body: new URLSearchParams(parameters) });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

function fileRows(files, reporting) {
  const { page, query } = current;
  const save = (name) => async () => download(await (await fetched("file", { page, query, name })).blob(), name);
  return files.map((name) => row(name, button("Save", reporting(save(name)), `Save ${name}`)));
}

async function fillShare(body, reporting) {
  const here = new URL(current.link || location.href);
  const local = /^(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/.test(here.hostname);
  const origin = local ? await (await fetched("origin", {})).text() : here.origin;
  const link = here.href.replace(here.origin, origin || here.origin);
  body.append(copyable("Link", link));
  if (!origin) {
    const advice =
      "This address works on this computer only, and no other is known. For a class, join their " +
      "network and serve with --host 0.0.0.0.";
    body.append(element("p", { className: "help" }, advice));
  }
  if (link.length > LONGEST_QR_LINK) {
    const { files } = await (await fetched("commands", current)).json();
    const advice = `This link is too long for a QR code. Send it as text${files.length ? ", or as a file" : ""}.`;
    return body.append(element("p", {}, advice), ...fileRows(files, reporting));
  }
  const svg = await (await fetched("qr.svg", { link })).text();
  const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  body.append(element("img", { className: "qr", src, alt: "The link as a QR code" }));
}

/** For what it shows: the page, the view, and the panel or the data. */
const fileName = (...parts) => slug([document.title.split(" · ")[0], ...parts].join(" "));

function figureRows(reporting) {
  const sizes = element("select", { ariaLabel: "Size of the figures" }, ...Object.keys(SIZES).map((each) => new Option(each)));
  const rows = [...document.querySelectorAll(".panel")].flatMap((panel) => {
    const id = panel.id.replace("panel-", "");
    const [plot, canvas, name] = [panel.querySelector(".plot"), panel.querySelector("canvas"), fileName(id)];
    const saver = (format, save) => button(format.toUpperCase(), reporting(save), `${id} as ${format}`);
    const title = titleOf(panel) || id[0].toUpperCase() + id.slice(1);
    if (plot?._fullLayout) {
      const save = (format) => savePicture(panel, widget?.overlay?.(id) ?? {}, { format, size: sizes.value, name });
      return [row(title, ...["svg", "png"].map((format) => saver(format, () => save(format))))];
    }
    const saveCanvas = () => canvas.toBlob((blob) => download(blob, `${name}.png`));
    return canvas ? [row(title, saver("png", saveCanvas))] : [];
  });
  return rows.length ? [row("Size", sizes), ...rows] : [];
}

async function fillExport(body, reporting) {
  const { page, query } = current;
  const figures = figureRows(reporting);
  if (figures.length) body.append(element("h3", {}, "Figures"), ...figures);
  const { feeds, files } = await (await fetched("commands", { page, query })).json();
  if (files.length) body.append(element("h3", {}, "Files"), ...fileRows(files, reporting));
  if (widget?.saveData) {
    const saver = (suffix) => button(suffix.toUpperCase(), reporting(() => widget.saveData(suffix)), `screen as ${suffix}`);
    body.append(element("h3", {}, "Data"), row("What is on the screen", saver("csv"), saver("json")));
  }
  for (const { feed, tables, command, python } of feeds) {
    const save = (suffix, table = "") => async () => {
      const response = await fetched(`result.${suffix}`, { page, query, feed, table });
      download(await response.blob(), `${fileName(feed, table)}.${suffix}`);
    };
    const savers = ["csv", "json"].map((suffix) => button(suffix.toUpperCase(), reporting(save(suffix)), `${feed} as ${suffix}`));
    const singly = row("One table as CSV", ...tables.map((table) => button(table, reporting(save("csv", table)), `${feed}: ${table}`)));
    singly.classList.add("tables");
    body.append(
      element("h3", {}, `Data: ${feed}`),
      row("All tables as CSV, or the whole result as JSON", ...savers),
      ...(tables.length ? [singly] : []),
      copyable(`Command for ${feed}`, command),
      copyable(`Python call for ${feed}`, python),
    );
  }
}
