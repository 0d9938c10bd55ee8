// Cut an answer into its entries, and put named ones in their places.
// This follows predprey_kit/teaching/checks/entries.py, function by function.

import { FUNCTIONS } from "./complex.js";
import { claimed } from "./relations.js";
import { Unreadable, plain, refuseLong } from "./typed.js";

/** @param {string} text */
function cutAtCommas(text) {
  const parts = [""];
  let depth = 0;
  for (const letter of text) {
    depth += Number("([{".includes(letter)) - Number(")]}".includes(letter));
    if (",;".includes(letter) && depth === 0) parts.push("");
    else parts[parts.length - 1] += letter;
  }
  return parts;
}

/** @type {(text: string) => string[]} */
export function entries(text) {
  refuseLong(text);
  text = text.trim().replaceAll("−", "-").replace(/,?\s+(?:and|&)\s+/g, ",");
  text = text.replace(/[:≈]/g, "=").replace(/([\d)]) +(?=[A-Za-z]\w* *=)/g, "$1,");
  if (/^-?[\d./]+(?: +-?[\d./]+)+$/.test(text)) return text.split(/ +/);
  const [parts, sides] = [cutAtCommas(text), text.split("=")];
  if (sides.length === 2) {
    const [[left], [names, values]] = [sides, sides.map(entries)];
    const several = values.length > 1;
    if (several && names.length === values.length && names.every((n) => /^\s*[^-.\d\s]/.test(n))) {
      return names.map((name, i) => `${name}=${values[i]}`);
    }
    const whole = several && parts.length === 1 && names.length === 1;
    if (whole && claimed(`${left}=0`, {}, [])[0].join() === "0") return values;
  }
  if (parts.length === 1 && ["()", "[]", "{}"].includes(text.slice(0, 1) + text.slice(-1))) {
    const inner = entries(text.slice(1, -1));
    if (inner.length > 1 || text[0] !== "(") return inner;
  }
  return parts
    .flatMap((part) => (part.includes("±") ? [..."+-"].map((s) => part.replaceAll("±", s)) : part))
    .filter((part) => part.trim());
}

/** @type {(item: string) => [name: string, rest: string]} */
function nameAndRest(item) {
  const [name, ...rest] = plain(item).split("=");
  const stem = name.match(/^\s*([A-Za-z]\w*)/);
  return rest.length && stem && !FUNCTIONS.has(stem[1]) ? [name, rest.join("=")] : ["", item];
}

/** @type {(items: string[], parts: string[], places: Record<string, number>) => string[]} */
export function arranged(items, parts, places) {
  const named = items.map(nameAndRest);
  const order = named.map(([name], i) => (name ? places[plain(name).replaceAll(" ", "")] : i));
  if (parts.some((_, place) => !order.includes(place))) {
    throw new Unreadable(`Give \`${parts.join(", ")}\` once each, by name or in that order.`);
  }
  return parts.map((_, place) => named[order.indexOf(place)][1]);
}
