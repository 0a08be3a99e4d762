// Costly work waits while a slider moves. It is done when the slider pauses, and now and then
// during a long drag.

// A slider that was let go has paused sooner than one that is held, or moved by keys.
const PAUSE_MILLISECONDS = { pointerdown: 400, keydown: 400, pointerup: 100 };
const LONGEST_MILLISECONDS = 1500;

/** @type {Map<unknown, () => void>} */
const waiting = new Map();
let pause = PAUSE_MILLISECONDS.keydown;
let movedAt = -Infinity;
let waitingSince = 0;
let timer = 0;

export function noteMove() {
  movedAt = performance.now();
}

export function end() {
  movedAt = -Infinity;
}

export const isMoving = () => performance.now() < movedAt + pause;

/**
 * @param {unknown} subject A later task for it replaces this one.
 * @param {() => void} task
 */
export function postpone(subject, task) {
  if (!waiting.size) waitingSince = performance.now();
  waiting.set(subject, task);
  timer ||= setTimeout(doNext);
}

/** @param {unknown} subject */
export function cancel(subject) {
  waiting.delete(subject);
}

/** One at a time, so that the slider's next move waits for one at most. */
function doNext() {
  const due = Math.min(movedAt + pause, waitingSince + LONGEST_MILLISECONDS);
  const [next, wait] = [waiting.entries().next().value, due - performance.now()];
  timer = next ? setTimeout(doNext, wait) : 0;
  if (!next || wait > 0) return;
  waiting.delete(next[0]);
  next[1]();
}

for (const [name, milliseconds] of Object.entries(PAUSE_MILLISECONDS)) {
  addEventListener(
    name,
    () => {
      pause = milliseconds;
      clearTimeout(timer);
      timer = setTimeout(doNext);
    },
    true,
  );
}
