// The scope's controls: what is on the screen, and when it stands still.
import { frameOfSamples, frameOfTrend, nearest } from "./frames.js";
import { showReadouts } from "./readouts.js";
import { ask } from "./server.js";
import { element, field, write } from "./text.js";
import { targetLevels, traces } from "./traces.js";

const FEWEST_SHOWN = 4;

export class Scope {
  #setup;
  #draw;
  #showPlane;
  /** @type {State | undefined} */
  #state;
  /** @type {Frame | undefined} */
  #frame;
  #isPaused = false;
  /** The first and the last entry on the screen; null for all. @type {[number, number] | null} */
  #zoom = null;
  /** Captures up to this one came before the trigger was armed. */
  #armedAfter = 0;
  /** @type {Capture | undefined} */
  #capture;

  /** @param {Setup} setup @param {(samples: Samples) => void} showPlane */
  constructor(setup, showPlane) {
    this.#setup = setup;
    this.#showPlane = showPlane;
    this.#draw = traces(setup, {
      zoom: (start, end) => this.#frame && this.#zoomTo(nearest(this.#frame, start), nearest(this.#frame, end)),
      point: time => this.#moveCursor(time),
    });
    if (setup.states.every(channel => targetLevels(channel).length === 0)) {
      element("scale").querySelector("[value=target]")?.remove();
      field("scale").value = "safe";
    }

    /** @param {string} id @param {string} type @param {() => void} act */
    const on = (id, type, act) => element(id).addEventListener(type, act);
    on("pause", "click", () => (this.#isPaused ? this.#resume() : this.#pause()));
    on("window", "change", () => this.#resume());
    on("trigger", "change", () => this.#resume());
    on("zoom-in", "click", () => this.#magnify(2, 0));
    on("zoom-out", "click", () => this.#magnify(0.5, 0));
    on("earlier", "click", () => this.#magnify(1, -0.5));
    on("later", "click", () => this.#magnify(1, 0.5));
    on("scale", "change", () => this.#render());
    on("cursors", "change", () => (field("cursors").checked ? this.#pause() : this.#render()));
    on("cursor-a", "input", () => this.#render());
    on("cursor-b", "input", () => this.#render());
  }

  /** @param {State} state */
  async update(state) {
    // Samples that only end envelopes would hide the extremes between them.
    if (state.evidence === "envelopes" && this.#state?.evidence !== "envelopes") field("window").value = "trend";
    this.#state = state;
    if (this.#capture || !this.#isPaused) await this.#followTrigger(state);
    if (this.#isPaused) return;

    const period = this.#setup.period_s;
    this.#frame = state.trend ? frameOfTrend(state.trend, period) : frameOfSamples(state.recent, period);
    this.#showPlane(state.recent);
    this.#render();
  }

  /** The first capture after arming stays on the screen, and grows until it is complete. @param {State} state */
  async #followTrigger({ captures }) {
    if (this.#capture?.complete) return;
    const armedAfter = this.#armedAfter;
    const kind = field("trigger").value;
    const found = captures.find(({ id, trigger }) =>
      (this.#capture ? id === this.#capture.id : id > armedAfter && trigger === kind));
    if (!found) return;

    const samples = /** @type {Samples} */ (await (await ask(`capture?id=${found.id}`)).json());
    if (armedAfter !== this.#armedAfter || kind !== field("trigger").value) return;
    this.#capture = found;
    this.#frame = frameOfSamples(samples, this.#setup.period_s, found.step);
    this.#showPlane(samples);
    this.#pause();
  }

  #pause() {
    this.#isPaused = true;
    this.#render();
  }

  #resume() {
    this.#isPaused = false;
    this.#zoom = null;
    this.#capture = undefined;
    this.#armedAfter = Math.max(0, ...(this.#state?.captures ?? []).map(({ id }) => id));
    this.#render();
  }

  get #lastEntry() {
    return Math.max(0, (this.#frame?.times.length ?? 0) - 1);
  }

  get #shown() {
    return this.#zoom ?? [0, this.#lastEntry];
  }

  /** @param {number} from @param {number} to */
  #zoomTo(from, to) {
    const width = Math.min(this.#lastEntry, Math.max(FEWEST_SHOWN, Math.round(to - from)));
    const start = Math.max(0, Math.min(this.#lastEntry - width, Math.round(from)));
    this.#zoom = width === this.#lastEntry ? null : [start, start + width];
    this.#pause();
  }

  /** Zooms about the trigger if it is on the screen. @param {number} factor @param {number} shift In screens. */
  #magnify(factor, shift) {
    const [from, to] = this.#shown;
    const trigger = this.#frame?.isTriggered ? nearest(this.#frame, 0) : -1;
    const centre = trigger >= from && trigger <= to ? trigger : (from + to) / 2;
    const offset = shift * (to - from);
    this.#zoomTo(centre - (centre - from) / factor + offset, centre + (to - centre) / factor + offset);
  }

  /** Each slider gives its cursor's place as a share of the screen. */
  get #cursors() {
    const [from, to] = this.#shown;
    if (!field("cursors").checked || to === from) return [];
    return ["cursor-a", "cursor-b"].map(id => Math.round(from + field(id).valueAsNumber * (to - from)));
  }

  /** @param {number} time */
  #moveCursor(time) {
    const [a, b] = this.#cursors;
    if (!this.#frame || a === undefined) return;
    const [from, to] = this.#shown;
    const at = nearest(this.#frame, time);
    field(Math.abs(at - a) <= Math.abs(at - b) ? "cursor-a" : "cursor-b").valueAsNumber = (at - from) / (to - from);
    this.#render();
  }

  get #status() {
    if (this.#capture) return `Triggered by a ${this.#capture.trigger} at step ${this.#capture.step}`;
    if (this.#isPaused) return "Paused; the run goes on";
    return field("trigger").value ? `Waiting for a ${field("trigger").value}` : "";
  }

  #render() {
    write("pause", this.#isPaused ? "Resume" : "Pause");
    write("scope-status", this.#state?.final && !this.#capture ? "" : this.#status);
    if (!this.#frame) return;
    const [from, to] = this.#shown;
    const view = { frame: this.#frame, from, to, cursors: this.#cursors };
    element("shield-key").hidden = !this.#frame.samples?.wishes.length;
    this.#draw(view);
    showReadouts(this.#setup, view);
  }
}
