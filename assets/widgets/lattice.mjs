// The live lattice: plays the reel's frames on the screen and the plots, and works the toolbar.
//
// Frames are asked for only from the animation loop. It does not run while the lattice is paused
// or settled, or while its tab is hidden, so the server then hears nothing.

import { announce } from "../banner.mjs";
import { onThemeChange, reducedMotion, setText } from "../dom.mjs";
import { mountBrush } from "./lattice/brush.mjs";
import { Film } from "./lattice/film.mjs";
import { Plots } from "./lattice/plots.mjs";
import { Refusal } from "./lattice/post.mjs";
import { mountRates, numberIn } from "./lattice/rates.mjs";
import { Reel, settled } from "./lattice/reel.mjs";
import { Screen } from "./lattice/screen.mjs";

const FRAMES_PER_SECOND = 40;
// How much is fetched ahead, at least. Paint lies still until its frames have been shown.
const SECONDS_AHEAD = { playing: 0.3, painting: 0.05 };
// When frames come slowly, each is held for up to this long, so that they don't come in bursts.
const LONGEST_HOLD_SECONDS = 0.12;
// These can change under a running lattice. Any other of its values starts it again.
const LIVE_VALUES = ["rates", "mobility"];
const RUSHED_STEP = 4;

export function mount({ root, edit }) {
  const button = (does) => root.querySelector(`[data-does="${does}"]`);
  const names = root.querySelector("[data-setup]").dataset.setup.split(" ");
  const [screen, plots, film] = [new Screen(root), new Plots(root), new Film()];
  const reel = new Reel((message) => {
    announce("lattice", [message]);
    refused = true;
    setPlaying(false);
  });
  const brush = mountBrush(root, { size: () => reel.shown?.size, onStart: () => reel.rewind(), onDab });
  const showRates = mountRates(root, edit);

  let values = null;
  let opened = null;
  let playing = false;
  let refused = false;
  // An epoch to reach as fast as possible, playing or not: the head start, or a step.
  let target = 0;
  let loop = null;
  let clock = { at: 0, owed: 0 };

  const setup = () => Object.fromEntries(names.map((name) => [name, values[name]]));
  const rushing = () => !reel.shown || reel.shown.epoch < target - 1e-9;
  const over = () => refused || (reel.shown && settled(reel.shown));

  function wake() {
    if (!values) return;
    setText(button("pause"), over() ? "Replay" : playing ? "Pause" : "Play");
    if (!over() && (playing || rushing())) loop ??= requestAnimationFrame(tick);
  }

  function tick(now) {
    loop = null;
    const before = reel.shown;
    if (rushing()) rush();
    else if (playing) play(now);
    if (reel.shown !== before) {
      screen.draw(reel.shown);
      film.add(reel.shown, now);
    }
    wake();
  }

  function rush() {
    while (reel.ahead.length && rushing()) plots.add(reel.take());
    if (!rushing()) return;
    const left = target - (reel.shown?.epoch ?? 0);
    const count = Math.max(Math.ceil(left / RUSHED_STEP), 1);
    reel.fill(left / count || 1, count, { gently: false });
  }

  function play(now) {
    const hold = Math.max(1 / FRAMES_PER_SECOND, Math.min(reel.secondsPerFrame, LONGEST_HOLD_SECONDS));
    // Time lost to a stall or a hidden tab is not made up.
    clock = { at: now, owed: Math.min(clock.owed + (now - clock.at) / 1000 / hold, 3) };
    if (clock.owed >= 1 && reel.ahead.length) {
      plots.add(reel.take());
      clock.owed--;
    }
    const ahead = Math.max(SECONDS_AHEAD[brush.stroking() ? "painting" : "playing"], 1.5 * reel.seconds);
    reel.fill(numberIn(values.speed) / FRAMES_PER_SECOND, Math.ceil(ahead * FRAMES_PER_SECOND));
  }

  function setPlaying(wanted) {
    playing = wanted;
    wake();
  }

  function reset() {
    reel.restart(setup());
    plots.clear();
    film.clear();
    refused = false;
    target = values.rule === "mobile" ? Number(values.skip) : 0;
    wake();
  }

  function onDab(dabs) {
    reel.paint(dabs);
    screen.draw(reel.shown);
    plots.add(reel.shown);
    wake();
  }

  async function save({ target: pressed }) {
    if (pressed.ariaBusy) return;
    if (film.empty) return announce("film", ["A film holds the last five seconds shown. Play first."]);
    const label = pressed.textContent;
    pressed.ariaBusy = "true";
    try {
      await film.save(pressed.dataset.saves, (done) => (pressed.textContent = `${Math.floor(100 * done)}%`));
      announce("film");
    } catch (error) {
      const cause = error instanceof Refusal ? error.message : "The server can't be reached.";
      announce("film", [`The film was not saved. ${cause}`]);
    }
    Object.assign(pressed, { textContent: label, ariaBusy: null });
  }

  button("pause").onclick = () => {
    if (over()) {
      reset();
      return setPlaying(true);
    }
    if (playing && rushing()) {
      target = 0;
      reel.rewind();
    }
    setPlaying(!playing);
  };
  button("step").onclick = () => {
    if (!reel.shown || over()) return;
    // Quick presses add up, but a head start is cut short.
    target = Math.floor(playing ? reel.shown.epoch : Math.max(reel.shown.epoch, target)) + 1;
    reel.rewind();
    setPlaying(false);
  };
  button("reset").onclick = () => values && reset();
  button("full screen").hidden = !document.fullscreenEnabled;
  button("full screen").onclick = () =>
    document.fullscreenElement ? document.exitFullscreen() : root.querySelector(".stage").requestFullscreen();
  root.onfullscreenchange = () => plots.redraw();
  for (const saver of root.querySelectorAll("[data-saves]")) saver.onclick = save;
  const stopWatchingTheme = onThemeChange(() => {
    screen.recolour();
    if (reel.shown) screen.draw(reel.shown);
  });

  return {
    update(state) {
      const changed = (name) => state.values[name] !== values?.[name];
      const fresh = !values || state.opened !== opened;
      const restarts = fresh || names.some((name) => changed(name) && !LIVE_VALUES.includes(name));
      const retunes = [...LIVE_VALUES, "speed"].some(changed);
      ({ values, opened } = state);
      root.dataset.rule = values.rule;
      brush.allowEmpty(values.rule === "mobile");
      showRates(values.rates);
      plots.configure(values.rule, Number(values.epochs));
      if (restarts) reset();
      else if (retunes) reel.rewind(setup());
      if (fresh) setPlaying(!reducedMotion.matches);
    },
    unmount() {
      values = null;
      cancelAnimationFrame(loop);
      reel.rewind();
      plots.stop();
      stopWatchingTheme();
      announce("lattice");
    },
  };
}
