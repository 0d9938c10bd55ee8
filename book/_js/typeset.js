// Typeset a page a little at a time, beginning where the reader is, so that it answers at once.

import { keepFitted } from "./fit.js";
import { all } from "./page.js";

const A_BATCH = 12; // blocks
const BLOCKS = ".bd-article :is(section, .rest) > :not(section, .rest), .bd-toc";
const MATHEMATICAL = ".math, :has(.math, .text_html, .text_latex)";

/** @type {(value?: unknown) => void} */
let loaded;
const mathJaxLoaded = new Promise((resolve) => (loaded = resolve));

/** @param {Element[]} blocks */
const typesetNow = (blocks) => MathJax.typesetPromise(blocks).then(() => keepFitted(blocks));

/** MathJax does one thing at a time, so each request joins its queue. @param {Element[]} blocks */
export async function typeset(blocks) {
  await mathJaxLoaded;
  const { startup } = MathJax;
  startup.promise = startup.promise.then(() => typesetNow(blocks));
}

export function prepareMathematics() {
  if (!globalThis.hasOwnProperty("MathJax")) return;
  MathJax.startup.pageReady = async () => {
    loaded();
    const waiting = all(BLOCKS).filter((block) => block.matches(MATHEMATICAL));
    while (waiting.length) {
      const inView = waiting.findIndex((block) => block.getBoundingClientRect().bottom > 0);
      await typesetNow(waiting.splice(Math.max(inView, 0), A_BATCH));
      await new Promise((resolve) => setTimeout(resolve));
    }
  };
}
