// Says what a term means, to a pointer, a finger or the keyboard. A sentence's terms are marked where
// they stand. Those of the plots and the controls are listed under the plots.

import { element } from "./dom.mjs";

/** @type {[string, RegExp, string][]} */
const TERMS = [
  [
    "Hopf",
    /Hopf/,
    "Where a rest point starts or stops attracting the spirals round it, and a cycle is born.",
  ],
  ["epoch", /[Ee]pochs?/, "The lattice's unit of time, in which each site acts once on average."],
  ["Ω", /Ω/, "An angular frequency: 2π divided by the time of one turn."],
  [
    "Floquet",
    /Floquet/,
    "A cycle's Floquet multiplier is how much one turn scales a small push off it. Below 1, the cycle attracts.",
  ],
  [
    "minimal",
    /Minimal|minimal(?= scheme)/,
    "The reactions that give these equations with the least noise.",
  ],
  [
    "noisy",
    /Noisy|noisy(?= scheme)/,
    "Reactions that give the same equations as the minimal ones, but with births and losses that cancel on average and add noise.",
  ],
  [
    "limit cycle",
    /limit cycle/,
    "A loop that nearby orbits close in on, so that they all end up with its size and its period.",
  ],
  [
    "heteroclinic",
    /heteroclinic/,
    "A circuit of rest points. An orbit lingers ever longer at each, and never settles.",
  ],
  ["fixed point", /fixed point/, "A state that does not change."],
  [
    "ODE",
    /ODE/,
    "The ordinary differential equations: what an infinite, well-mixed population would do.",
  ],
  [
    "mean field",
    /mean field/,
    "What would happen if everyone met everyone, in an infinite population.",
  ],
  [
    "master equation",
    /[Mm]aster equation/,
    "The equation for the chance of every possible state. It gives exact answers with no sampling.",
  ],
  [
    "Langevin",
    /Langevin/,
    "The ODE with smooth noise added. It fails where a species is down to a few individuals.",
  ],
  [
    "leaping",
    /[Ll]eaping/,
    "Simulation that takes many events at once where they are plentiful, and one at a time where they are few.",
  ],
  ["Nash", /Nash/, "At a Nash equilibrium, no strategy earns more than those in use."],
  ["ESS", /ESS/, "An evolutionarily stable strategy: a mixture that no rare mutant can invade."],
  [
    "Lyapunov",
    /Lyapunov exponent/,
    "The rate at which neighbouring orbits part. A positive one means chaos.",
  ],
];
const ANY = new RegExp(
  `(?<![\\p{L}])(${TERMS.map(([, pattern]) => pattern.source).join("|")})(?![\\p{L}])`,
  "u",
);

/**
 * @param {string} word
 * @param {string} meaning
 */
function marked(word, meaning) {
  const term = element("dfn", { tabIndex: 0 }, word);
  term.dataset.meaning = meaning;
  term.setAttribute("aria-description", meaning);
  return term;
}

/**
 * Like `setText`, with the terms marked.
 * @param {Element} target
 * @param {string} text
 */
export function explain(target, text) {
  if (target.textContent === text) return;
  const parts = text.split(ANY).map((part, k) => {
    const found = k % 2 && TERMS.find(([name, pattern]) => name === part || pattern.test(part));
    return found ? marked(part, found[2]) : part;
  });
  target.replaceChildren(...parts);
}

/** @param {Element} view */
export function listTerms(view) {
  const places = view.querySelectorAll(
    ".plot, .control:not([hidden], #control-model), .readout, #notes",
  );
  const text = [...places].map((each) => each.textContent).join(" ");
  const used = TERMS.slice(0, 6).filter(([, pattern]) => pattern.test(text));
  const list = view.querySelector("#terms");
  if (!list || list.textContent === used.map(([name]) => name).join("")) return;
  list.replaceChildren(...used.map(([name, , meaning]) => marked(name, meaning)));
}

const tip = element("div", { id: "meaning", role: "tooltip", hidden: true });

/** @param {EventTarget | null} target */
function tell(target) {
  const term = target instanceof Element ? target.closest("dfn") : null;
  tip.hidden = !term;
  if (!term) return;
  document.querySelector("main")?.append(tip);
  tip.textContent = term.dataset.meaning ?? "";
  const { left, top, bottom } = term.getBoundingClientRect();
  const below = bottom + tip.offsetHeight + 12 < innerHeight;
  tip.style.left = `${Math.max(Math.min(left, innerWidth - tip.offsetWidth - 8), 8)}px`;
  tip.style.top = `${below ? bottom + 4 : top - tip.offsetHeight - 4}px`;
}

for (const name of ["pointerover", "focusin"]) {
  document.addEventListener(name, ({ target }) => tell(target));
}
document.addEventListener("keydown", ({ key }) => key === "Escape" && tell(null));
addEventListener("scroll", () => tell(document.activeElement), { passive: true });
