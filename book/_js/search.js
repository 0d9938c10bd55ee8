// Search by section. A hit leads to its passage, and quotes it unless it is an answer or a solution.

import { all, element, inSite, loadScript } from "./page.js";

/** Written by book/_ext/passages.py.
 * @typedef {[id: string, kind: string, text: string]} Passage
 * @typedef {{page: string, chapter: string, id: string, title: string, passages: Passage[]}} Section */

/** @type {Record<string, string>} */
const UNQUOTED = {
  answer: "In the answer to a prediction, which is not given away here.",
  solution: "In the solution to an exercise, which is not given away here.",
};
const PREFERRED = ["prose", "answer", "solution", "code"]; // among passages that match equally
const QUOTED = [80, 200]; // characters before and after the first word found
const A_WORD = /[\p{L}\p{N}]+(?:\.\d+)?/gu;

/** @type {Map<string, string[]>} */
const wordForms = new Map();

/** A word without its case, accents and subscripts, and its stem. @param {string} word */
function formsOf(word) {
  if (!wordForms.has(word)) {
    const plain = word.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    wordForms.set(word, [plain, new Stemmer().stemWord(plain)]);
  }
  return /** @type {string[]} */ (wordForms.get(word));
}

/** Whether a word has a term's stem, or begins as a long term does.
 * @type {(word: string, term: string) => boolean} */
function isMatch(word, term) {
  const [[plain, stem], [wanted, wantedStem]] = [formsOf(word), formsOf(term)];
  return stem === wantedStem || (wanted.length > 3 && plain.startsWith(wanted));
}

/** @type {(text: string, terms: string[]) => string[]} */
function termsIn(text, terms) {
  const words = text.match(A_WORD) ?? [];
  return terms.filter((term) => words.some((word) => isMatch(word, term)));
}

/** The words round the first that matches, with those that match marked.
 * @type {(text: string, terms: string[]) => (Node | string)[]} */
function quotation(text, terms) {
  const hits = [...text.matchAll(A_WORD)].filter(([word]) => termsIn(word, terms).length);
  const first = hits[0]?.index ?? 0;
  let from = first > QUOTED[0] ? text.lastIndexOf(" ", first - QUOTED[0]) + 1 : 0;
  const to = `${text} `.indexOf(" ", Math.min(first + QUOTED[1], text.length));
  /** @type {(Node | string)[]} */
  const parts = [from ? "… " : ""];
  for (const { 0: word, index } of hits.filter(({ index }) => index < to)) {
    parts.push(text.slice(from, index), element("mark", {}, word));
    from = index + word.length;
  }
  return [...parts, text.slice(from, to), to < text.length ? " …" : ""];
}

/** A section's entry in the results, if it has every term.
 * @type {(section: Section, terms: string[]) => {score: number, item: HTMLElement}[]} */
function hitIn({ page, chapter, id, title, passages }, terms) {
  const inTitle = termsIn(title, terms);
  const found = passages.map(([id, kind, text]) => ({ id, kind, text, has: termsIn(text, terms) }));
  if (new Set([...inTitle, ...found.flatMap(({ has }) => has)]).size < terms.length) return [];
  const rank = (/** @type {string} */ kind) => PREFERRED.indexOf(kind);
  const [best] = found.toSorted((a, b) => b.has.length - a.has.length || rank(a.kind) - rank(b.kind));
  const titled = inTitle.length === terms.length;
  const shown = titled ? found.find(({ kind }) => kind === "prose") : best;
  const href = inSite(`${page}.html#${titled ? id : best.id}`);
  const instead = UNQUOTED[shown?.kind ?? ""];
  const words = instead ? [element("em", {}, instead)] : quotation(shown?.text ?? "", terms);
  const item = element(
    "li",
    {},
    element("a", { href }, title),
    element("small", {}, chapter === title ? "" : chapter),
    element("p", { className: "context mathjax_ignore" }, ...words),
  );
  const often = found.filter(({ has, kind }) => has.length && kind !== "code").length;
  const inTheTitle = (100 * inTitle.length) / terms.length + (titled ? 100 / title.length : 0);
  return [{ item, score: inTheTitle + 10 * (best?.has.length ?? 0) + Math.min(often, 9) }];
}

/** @param {string} query */
async function search(query) {
  const [place] = all("#search-results");
  if (!place) return;
  const say = (/** @type {string} */ words) =>
    place.replaceChildren(element("p", { className: "search-summary", role: "status" }, words));
  say("Searching…");
  /** @type {Section[] | null} */
  const sections = await loadScript(inSite("_static/passages.js")).catch(() => null);
  if (!sections) return say("The book's index could not be loaded: reload the page to try again.");
  const typed = [...new Set(query.normalize("NFC").toLowerCase().match(A_WORD))];
  const telling = typed.filter((word) => ![...stopwords].includes(word));
  const terms = telling.length ? telling : typed;
  const hits = terms.length ? sections.flatMap((section) => hitIn(section, terms)) : [];
  const items = hits.toSorted((a, b) => b.score - a.score).map(({ item }) => item);
  if (!items.length) return say("No section has all of those words: try fewer, or check the spelling.");
  say(`Found in ${items.length} section${items.length > 1 ? "s" : ""}.`);
  place.append(element("ul", { className: "search" }, ...items));
}

/** The theme's search box and page stay, with this search in place of Sphinx's. */
export function prepareSearch() {
  if (typeof Search !== "undefined") Search.performSearch = search;
}
