// A prediction hides its answer until the reader has chosen or asks to see it, except in print.

import { PAGE, all, element, recall, remember } from "./page.js";

/** The blocks that give each list of options away. @type {Map<HTMLElement, HTMLElement[]>} */
const answersTo = new Map();

/** The options of the unanswered prediction that hides this part, if any. @param {Element} part */
export function awaitedBy(part) {
  const hidden = /** @type {HTMLElement} */ (part.closest(".answer:not(.committed, .shown)"));
  return [...answersTo].find(([, blocks]) => blocks.includes(hidden))?.[0];
}

/** Show a prediction's answer, and record no choice. @param {HTMLElement} list */
export function reveal(list) {
  for (const part of [list, ...(answersTo.get(list) ?? [])]) part.classList.add("shown");
}

/**
 * If a prediction hides the target, say so above its question, and return that notice.
 * @param {Element} target
 * @param {() => void} onward  Takes the reader to the target, once it can be seen.
 */
export function offerAnswer(target, onward) {
  for (const old of all(".hidden-answer")) old.remove();
  const list = awaitedBy(target);
  if (!list) return null;
  const onclick = () => {
    reveal(list);
    onward();
  };
  const notice = element(
    "div",
    { className: "hidden-answer", role: "status" },
    "What you are looking for is in the answer to this prediction. Predict first, or: ",
    element("button", { type: "button", onclick }, "Show the answer"),
  );
  list.closest(".question")?.prepend(notice);
  return notice;
}

export function preparePredictions() {
  /** @type {HTMLElement[]} */
  let latest = [];
  for (const block of all(".options, .answer")) {
    if (block.matches(".options")) answersTo.set(block, (latest = []));
    else latest.push(block);
  }
  for (const [list, blocks] of answersTo) {
    const [name, options] = [`prediction:${list.dataset.name}`, all("li", list)];
    /** @param {HTMLElement} option */
    const choose = (option) => {
      option.classList.add("chosen");
      for (const part of [list, ...blocks]) part.classList.add("committed");
      const notice = list.parentElement?.querySelector(".hidden-answer");
      notice?.firstChild?.replaceWith("What you are looking for is in the answer below. ");
    };
    options.forEach((option, number) => {
      if (recall(PAGE, name) === String(number)) choose(option);
      all("button", option)[0].onclick = () => {
        if (!list.matches(".committed")) remember(name, String(number));
        choose(option);
      };
    });
  }
}
