// Workers that compute columns of the orbit diagram beside the page's own thread. They are made
// from the text of this script, so they need no file and run from file:// too.

/** @import {Column, Task} from "./column.js" */
import { compile } from "./equations.js";
import { columnAt } from "./column.js";

/**
 * `next` gives the next few values, or none.
 * @typedef {{task: Task, next: () => number[], receive: (columns: Column[]) => void}} Order
 */

const MOST_WORKERS = 6;

/** What a worker does: answer each list of values with their columns. */
export function serveColumns() {
  /** @type {ReturnType<typeof compile>} */
  let equations;
  self.onmessage = ({ data: { spec, task, values } }) => {
    if (spec) return void (equations = compile(spec));
    const columns = values.map((/** @type {number} */ value) => {
      const job = columnAt(equations, task, value);
      for (;;) {
        const { done, value: column } = job.next();
        if (done) return column;
      }
    });
    self.postMessage(columns);
  };
}

export class Helpers {
  /** @param {import("./types.js").Spec} spec @param {() => boolean} isPaused */
  constructor(spec, isPaused) {
    this.spec = spec;
    this.isPaused = isPaused;
    /** @type {Order | null} */
    this.order = null;
    /** @type {{worker: Worker, waiting: ((columns: Column[]) => void)[]}[]} */
    this.crew = [];
  }

  /** Where workers are forbidden or fail, the page computes everything itself. */
  hire() {
    const count = Math.min(navigator.hardwareConcurrency - 1, MOST_WORKERS);
    if (this.crew.length || !(count > 0)) return;
    const text = new Blob([`(${modules})().serveColumns()`], { type: "text/javascript" });
    const address = URL.createObjectURL(text);
    try {
      while (this.crew.length < count) {
        const helper = { worker: new Worker(address), waiting: /** @type {any[]} */ ([]) };
        helper.worker.onmessage = ({ data }) => {
          helper.waiting.shift()(data);
          this.supply();
        };
        helper.worker.onerror = (event) => event.preventDefault();
        helper.worker.postMessage({ spec: this.spec });
        this.crew.push(helper);
      }
    } catch {
      // The page's own thread is enough.
    }
    setTimeout(() => URL.revokeObjectURL(address), 10_000);
  }

  /** Keep every worker supplied from the latest order, even while the page has other work. */
  supply() {
    if (!this.order || this.isPaused()) return;
    const { task, next, receive } = this.order;
    this.hire();
    for (const { worker, waiting } of this.crew) {
      for (let values; waiting.length < 2 && (values = next()).length; ) {
        waiting.push(receive);
        worker.postMessage({ task, values });
      }
    }
  }

  dismiss() {
    this.order = null;
    for (const { worker } of this.crew.splice(0)) worker.terminate();
  }
}
