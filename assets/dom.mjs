// Small helpers for the document. Text always goes in as text, never as markup.

const config = JSON.parse(document.getElementById("_dash-config").textContent);

/** The application's own address, with a trailing slash. */
export const ROOT = new URL(config.requests_pathname_prefix, location).href;

export const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Leaves equal text alone, so that a screen reader does not announce it again. */
export function setText(target, text) {
  if (target && target.textContent !== text) target.textContent = text;
}

/** Resolves to the element once React has rendered it. */
export function appears(selector) {
  return new Promise((resolve) => {
    const look = () => {
      const found = document.querySelector(selector);
      if (!found) return;
      observer.disconnect();
      resolve(found);
    };
    const observer = new MutationObserver(look);
    observer.observe(document.body, { childList: true, subtree: true, attributeFilter: ["id"] });
    look();
  });
}

const colours = {};

/** The current value of one of theme.css's variables, such as "--rock". */
export function colour(variable) {
  const root = document.documentElement;
  const key = root.dataset.mantineColorScheme + variable;
  return (colours[key] ??= getComputedStyle(root).getPropertyValue(variable).trim());
}

export function onThemeChange(listener) {
  const observer = new MutationObserver(listener);
  observer.observe(document.documentElement, { attributeFilter: ["data-mantine-color-scheme"] });
  return () => observer.disconnect();
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
