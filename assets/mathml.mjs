// Builds the equations of web/equations.py. Their names go in as text, never as markup.

const NAMESPACE = "http://www.w3.org/1998/Math/MathML";

/** @typedef {[string, ...any[]]} Tree A tag, and then its text or its children. */

/** @param {Tree} tree */
function build([tag, ...children]) {
  const node = document.createElementNS(NAMESPACE, tag);
  node.append(...children.map((child) => (typeof child === "string" ? child : build(child))));
  // Some fonts stretch a bracket even where there is nothing tall inside it.
  if (tag === "mrow" && !node.querySelector("mfrac")) {
    for (const sign of node.querySelectorAll("mo")) sign.setAttribute("stretchy", "false");
  }
  return node;
}

/**
 * Each term is a formula of its own, so that a long equation wraps between them.
 * @param {{colour: string, terms: Tree[]}[]} equations
 */
export function typeset(equations) {
  const list = Object.assign(document.createElement("div"), { className: "equations" });
  for (const { colour, terms } of equations) {
    const line = list.appendChild(document.createElement("p"));
    line.style.borderColor = colour;
    line.append(...terms.flatMap((term) => [build(["math", term]), " "]));
  }
  return list;
}
