// A lesson's step, beside the live page. web/lessons.py has turned its Markdown into safe HTML.

import { announce } from "./banner.mjs";
import { carried, flags } from "./display.mjs";
import { element, ROOT } from "./dom.mjs";

/** @typedef {{title: string, link: string, text: string, answer: string}} Step */
/** @typedef {{title: string, steps: Step[]}} Lesson */

/** @type {Map<string, Lesson>} */
const known = new Map();
let shown = "";

/** The lesson that the link names, and the number of its step. */
async function wanted() {
  const name = flags.lesson;
  if (name && !known.has(name)) {
    const response = await fetch(`${ROOT}_lesson?${new URLSearchParams({ name })}`).catch(
      () => null,
    );
    if (response?.ok) known.set(name, await response.json());
    else announce("lesson", [(await response?.text()) ?? "The lesson could not be fetched."]);
  }
  const lesson = known.get(name);
  const step = Math.min(
    Math.max(Math.trunc(Number(flags.step)) || 1, 1),
    lesson?.steps.length ?? 1,
  );
  return lesson && { lesson, step };
}

/**
 * @param {Lesson} lesson
 * @param {number} step
 */
const linkTo = (lesson, step) =>
  carried(new URL(lesson.steps[step - 1].link, ROOT).href, {
    step: String(step),
    finding: new URL(lesson.steps[step - 1].link, ROOT).searchParams.get("finding") ?? "",
  });

/** Where /lesson leads, if its link names a lesson. */
export async function opening() {
  const found = await wanted();
  return found && linkTo(found.lesson, found.step);
}

/**
 * @param {string} label
 * @param {string} href
 */
const button = (label, href) => element("a", { className: "button", href }, label);

export async function show() {
  const [found, aside] = [await wanted(), document.getElementById("lesson")];
  const identity = found ? `${flags.lesson} ${found.step}` : "";
  if (!aside || identity === shown) return;
  shown = identity;
  aside.hidden = !found;
  document.body.classList.toggle("in-lesson", Boolean(found));
  if (!found) return;
  const { lesson, step } = found;
  const { title, text, answer } = lesson.steps[step - 1];
  const hidden = [element("summary", {}, "Show the answer"), element("div", { innerHTML: answer })];
  const last = step === lesson.steps.length;
  const focused = aside.querySelector("nav :focus")?.textContent;
  const buttons = [
    ...(step > 1 ? [button("Back", linkTo(lesson, step - 1))] : []),
    last
      ? button("More lessons", `${ROOT}lesson?lesson=&step=`)
      : button("Next", linkTo(lesson, step + 1)),
    element("button", { className: "button", id: "leave-lesson" }, "Close"),
  ];
  aside.replaceChildren(
    element("p", { className: "help" }, `${lesson.title} · ${step} of ${lesson.steps.length}`),
    element("h2", {}, title),
    element("div", { innerHTML: text }),
    ...(answer ? [element("details", {}, ...hidden)] : []),
    element("nav", { ariaLabel: "Steps" }, ...buttons),
  );
  buttons.find((each) => each.textContent === focused)?.focus();
}
