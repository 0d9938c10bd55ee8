// The boxes in which exercises are answered.

import { judge, passes } from "./checker.js";
import { PAGE, all, element, recall, remember } from "./page.js";
import { typeset } from "./typeset.js";

/** @type {(form: HTMLElement, text: string) => string} */
function showVerdict(form, text) {
  const { status, said, html } = judge(JSON.parse(form.dataset.answer ?? ""), text);
  const [mark, headline, colour] = SHARED.looks[status];
  const [verdict] = all(".verdict", form);
  // What is said may quote the reader, so it is text, and no formula. The HTML is the author's.
  const parts = said.split("`").map((part, i) => (i % 2 ? element("code", {}, part) : part));
  const hint = element("span", { innerHTML: html });
  verdict.replaceChildren(
    element("strong", {}, `${mark} ${headline} `),
    element("span", { className: "mathjax_ignore" }, ...parts, " "),
    hint,
  );
  verdict.style.borderColor = colour;
  verdict.dataset.status = status;
  typeset([hint]);
  return status;
}

/**
 * Whether the reader has answered rightly. The stored text is judged afresh, so a tick never
 * outlasts a correction to the answer or to the checker.
 * @type {(chapter: string, name: string, test: Record<string, any>) => boolean}
 */
export const solved = (chapter, name, test) =>
  ["right", "typed"].some((kind) => passes(test, recall(chapter, `${kind}:${name}`) ?? ""));

export function prepareExercises() {
  for (const form of all(".answer-box")) {
    // One line of text, or a group of radio buttons: each has a value.
    const { elements } = /** @type {HTMLFormElement} */ (form);
    const input = /** @type {{value: string}} */ (elements.namedItem("answer"));
    const { name } = form.dataset;
    input.value = recall(PAGE, `typed:${name}`) ?? "";
    let right = input.value && showVerdict(form, input.value) === "correct" ? input.value : "";
    form.onsubmit = (event) => {
      event.preventDefault();
      if (showVerdict(form, input.value) === "correct") right = input.value;
      if (right) remember(`right:${name}`, right); // trying another answer loses no tick
      remember(`typed:${name}`, input.value);
      all(".verdict", form)[0].scrollIntoView({ block: "nearest" });
    };
  }
}
