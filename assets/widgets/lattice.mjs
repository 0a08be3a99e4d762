// The live lattice: plays the reel's frames on the screen and the plots, and works the toolbar.
//
// Frames are asked for only from the animation loop. It does not run while the lattice is paused
// or settled, or while its tab is hidden, so the server then hears nothing.

import { announce } from "../banner.mjs";
import { download, onThemeChange, reducedMotion, setText } from "../dom.mjs";
import { mountBrush } from "./lattice/brush.mjs";
import { pack } from "./lattice/cells.mjs";
import { Film } from "./lattice/film.mjs";
import { Finding } from "./lattice/finding.mjs";
import { Plots } from "./lattice/plots.mjs";
import { post, Refusal } from "./lattice/post.mjs";
import { mountRates, numberIn } from "./lattice/rates.mjs";
import { Reel, settled } from "./lattice/reel.mjs";
import { Screen } from "./lattice/screen.mjs";

// How much is fetched ahead, at least. Paint lies still until its frames have been shown.
const SECONDS_AHEAD = { playing: 0.6, painting: 0.05 };
// Frames that are held for longer than this fade into each other.
const FADED_SECONDS = 0.045;
// These can change under a running lattice. Any other of its values starts it again.
const LIVE_VALUES = ["rates", "mobility", "invasions", "neighbours", "shortcuts"];
const EMPTY = { name: "empty", colour: "var(--empty)" };
const RUSHED_STEP = 10;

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

  const finding = new Finding(root.querySelector("#finding"), () => reel.describe());
  let values = null;
  let species = 0;
  // Whether paint or a change of values has made the run differ from the study's.
  let altered = false;
  let opened = null;
  let playing = false;
  let refused = false;
  // An epoch to reach as fast as possible, playing or not: the head start, or a step.
  let target = 0;
  let loop = null;
  let clock = { at: 0, owed: 0 };

  const setup = () => ({ values: Object.fromEntries(names.map((name) => [name, values[name]])), species });
  const rushing = () => !reel.shown || reel.shown.epoch < target - 1e-9;
  const over = () => refused || (reel.shown && settled(reel.shown));

  function wake() {
    if (!values) return;
    setText(button("pause"), over() ? "Replay" : playing ? "Pause" : "Play");
    if (!over() && (playing || rushing())) loop ??= requestAnimationFrame(tick);
    else if (reel.shown) screen.draw(reel.shown);
    finding.follow(reel.shown, { still: over() || !(playing || rushing()) });
  }

  function tick(now) {
    loop = null;
    const before = reel.shown;
    if (rushing()) rush();
    else if (playing) play(now);
    if (reel.shown !== before) {
      screen.draw(reel.shown);
      film.add(reel.shown, now);
    } else if (playing && reel.ahead.length && reel.pace.hold > FADED_SECONDS) {
      screen.fade(reel.ahead[0], Math.min(clock.owed, 1));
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
    const [speed, { pace, shown, ahead }] = [numberIn(values.speed), reel];
    const hold = Math.max(ahead.length ? (ahead[0].epoch - shown.epoch) / speed : 0, pace.shortestHold);
    // Time lost to a stall or a hidden tab is not made up.
    clock = { at: now, owed: Math.min(clock.owed + (now - clock.at) / 1000 / hold, 3) };
    if (!ahead.length) clock.owed = Math.min(clock.owed, 1);
    else if (clock.owed >= 1) {
      plots.add(reel.take());
      clock.owed--;
    }
    const seconds = Math.max(SECONDS_AHEAD[brush.stroking() ? "painting" : "playing"], 1.5 * pace.seconds);
    reel.fill(speed * pace.hold, Math.ceil(seconds / pace.hold));
  }

  function setPlaying(wanted) {
    playing = wanted;
    wake();
  }

  function reset() {
    reel.restart(setup());
    plots.clear();
    film.clear();
    refused = altered = false;
    target = Number(values.skip);
    wake();
  }

  function onDab(dabs) {
    altered = true;
    reel.paint(dabs);
    finding.outdate();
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
      await film.save(pressed.dataset.saves, screen.palette, (done) => (pressed.textContent = `${Math.floor(100 * done)}%`));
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
  for (const saver of root.querySelectorAll("[data-saves]")) saver.onclick = save;
  const stopWatchingTheme = onThemeChange(() => {
    screen.recolour();
    plots.redraw();
    if (reel.shown) screen.draw(reel.shown);
  });

  return {
    update(state) {
      const changed = (name) => state.values[name] !== values?.[name];
      const fresh = !values || state.opened !== opened;
      const { web } = state.extras;
      if (!web) return;
      const resized = web.species.length !== species;
      const restarts = fresh || resized || names.some((name) => changed(name) && !LIVE_VALUES.includes(name));
      const retunes = LIVE_VALUES.some(changed);
      const rewinds = retunes || changed("speed");
      ({ values, opened } = state);
      species = web.species.length;
      const states = web.species.map((name, k) => ({ name, colour: web.colours[k] }));
      screen.recolour([...states, EMPTY], values.rule === "mobile");
      brush.offer(values.rule === "mobile" ? [...states, EMPTY] : states);
      for (const each of root.querySelectorAll("[data-action$=arrow]")) each.hidden = !values.arrow;
      showRates(values.rates);
      plots.configure(web, Number(values.epochs));
      if (restarts) reset();
      else if (rewinds) reel.rewind(setup());
      if (retunes && reel.shown) {
        altered = true;
        Object.assign(reel.shown, { theory: {}, neighbours: Number(values.neighbours), finding: null });
        finding.outdate();
      }
      if (reel.shown) screen.draw(reel.shown);
      wake();
      if (fresh) setPlaying(!reducedMotion.matches);
    },
    /** For the Export dialog. */
    async saveData(suffix) {
      if (!reel.shown) throw new Error("The lattice has not started yet.");
      const shown = { values: setup().values, samples: plots.samples, altered };
      const { bytes } = await post(`result.${suffix}`, shown, [pack(reel.shown)]);
      download(new Blob([bytes]), `lattice-epoch-${Math.floor(reel.shown.epoch)}.${suffix}`);
    },
    unmount() {
      values = null;
      cancelAnimationFrame(loop);
      reel.rewind();
      plots.stop();
      finding.outdate();
      stopWatchingTheme();
      announce("lattice");
    },
  };
}
