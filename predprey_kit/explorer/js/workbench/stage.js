// Where the workbench's explorer stands. A new one is drawn unseen, and only then takes the place
// of the last.

/** @import {Spec, State} from "../types.js" */
import { make } from "../dom.js";
import { Explorer } from "../explorer.js";

/** Milliseconds before a new explorer starts workers, which the next keystroke would only dismiss. */
const BEFORE_WORKERS = 600;

export class Stage {
  /** @param {string} css */
  constructor(css) {
    this.css = css;
    /** @type {Explorer | null} */
    this.shown = null;
    /** @type {Explorer | null} */
    this.coming = null;
    this.element = make("div", { class: "stage" });
  }

  /** Stop all work, and leave the picture. */
  hold() {
    this.coming?.lifetime.abort();
    this.coming?.host.remove();
    this.coming = null;
    this.shown?.lifetime.abort();
    if (this.shown) this.shown.host.inert = true;
  }

  clear() {
    this.hold();
    this.shown?.host.remove();
    this.shown = null;
  }

  /**
   * @param {Spec} spec
   * @param {State} state
   * @param {(explorer: Explorer) => void} onDrawn  Called after each frame that shows its state.
   */
  bring(spec, state, onDrawn) {
    const host = make("div", { class: "pk-explorer coming" });
    this.element.append(host);
    const explorer = (this.coming = new Explorer(host, spec, state, this.css));
    explorer.onFrame = () => {
      if (explorer.lifetime.signal.aborted || explorer.needs.spans) return;
      if (explorer === this.coming) {
        this.shown?.host.remove();
        host.classList.remove("coming");
        [this.shown, this.coming] = [explorer, null];
      }
      onDrawn(explorer);
    };
    const hiring = performance.now() + BEFORE_WORKERS;
    explorer.helpers.isPaused = () => explorer.scheduler.paused || performance.now() < hiring;
    // The table and the files come from its orbits, so it works even off the screen.
    explorer.eager = true;
    explorer.scheduler.pause(false);
    explorer.request();
    return explorer;
  }
}
