// Reading the page's address, and keeping it up to date. A link comes from a stranger, so nothing
// in it is trusted: whatever makes no sense is named, and left out.

/** @import {Settings} from "../link.js" */

/** Browsers refuse more than about a hundred changes of address in half a minute. */
const [CHANGES_AT_ONCE, BETWEEN_CHANGES] = [20, 400];

/** A stray % stays as it is. @param {string} text */
const fromAddress = (text) =>
  text.replace(/(?:%[0-9a-f]{2})+/gi, (run) =>
    new TextDecoder().decode(Uint8Array.from(run.slice(1).split("%"), (hex) => parseInt(hex, 16))),
  );

/** @param {string} text */
function linkedNumber(text) {
  const value = Number(fromAddress(text).trim() || NaN);
  if (!Number.isFinite(value)) throw new RangeError();
  return value;
}

/** @type {Map<string, (text: string) => unknown>} */
const LINK_FIELDS = new Map(
  Object.entries({
    values: (/** @type {string} */ text) =>
      fromAddress(text)
        .split(",")
        .map((pair) => [pair.split(":")[0], linkedNumber(pair.split(":")[1] ?? "")]),
    starts: (/** @type {string} */ text) =>
      fromAddress(text)
        .split(";")
        .map((start) => start.split(",").map(linkedNumber)),
    transient: linkedNumber,
    length: linkedNumber,
    plane: (/** @type {string} */ text) => fromAddress(text).split(","),
    diagram: fromAddress,
    variable: fromAddress,
    sample: fromAddress,
    log: (/** @type {string} */ text) => text === "1",
    settled: (/** @type {string} */ text) => text === "1",
  }),
);

/**
 * What an address holds after its #; null if that is no model.
 * @param {string} fragment
 * @returns {{text: string, settings: Settings, unread: string[]} | null}
 */
export function readFragment(fragment) {
  if (!fragment.startsWith("#model=")) return null;
  const [text, ...fields] = fragment.slice("#model=".length).split(/&(?=\w+=)/);
  const [settings, unread] = [{}, /** @type {string[]} */ ([])];
  for (const [key, value] of fields.map((field) => field.split("="))) {
    const read = LINK_FIELDS.get(key);
    try {
      if (read) Object.assign(settings, { [key]: read(value) });
    } catch {
      unread.push(key);
    }
  }
  return { text: fromAddress(text), settings, unread };
}

export class Address {
  /** @param {() => string} fragment  The one that holds the page as it is. */
  constructor(fragment) {
    this.fragment = fragment;
    /** When the allowance of changes will be whole again. */
    this.restored = 0;
    this.timer = 0;
  }

  /** At once, unless there have been many changes lately. */
  keep() {
    const wait = this.restored - CHANGES_AT_ONCE * BETWEEN_CHANGES - performance.now();
    if (wait <= 0) this.write();
    else this.timer ||= setTimeout(() => this.write(), wait);
  }

  /** @param {boolean} anew  Whether Back should return to the address before. */
  write(anew = false) {
    this.forget();
    this.restored = Math.max(this.restored, performance.now()) + BETWEEN_CHANGES;
    try {
      history[anew ? "pushState" : "replaceState"](history.state, "", this.fragment());
    } catch {
      // A sandboxed frame keeps no address, and "Copy the link" still gives one.
    }
  }

  flush() {
    if (this.timer) this.write();
  }

  forget() {
    clearTimeout(this.timer);
    this.timer = 0;
  }
}
