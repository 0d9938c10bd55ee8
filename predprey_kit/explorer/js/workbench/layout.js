// The workbench's elements, in the order in which they are read.

/** @import {Example} from "./workbench.js" */
/** @import {Editor} from "./editor.js" */
import { make } from "../dom.js";

/** @param {string} text @param {() => unknown} action */
export function textButton(text, action) {
  const button = make("button", { type: "button" }, text);
  button.onclick = action;
  return button;
}

/**
 * @param {Editor} editor
 * @param {Record<"examples" | "open" | "stage" | "lengths" | "saves", HTMLElement>} given
 */
export function layOut(editor, { examples, open, stage, lengths, saves }) {
  const live = (/** @type {string} */ name) => make("div", { class: name, role: "status" });
  const parts = {
    title: make("h2", { id: "understood" }, "Read as"),
    equations: make("div", {
      class: "equations",
      tabindex: "0",
      role: "group",
      "aria-labelledby": "understood",
    }),
    notes: live("notes"),
    question: make("div", { class: "question" }),
    warning: live("warning"),
    equilibria: make("div", { class: "equilibria" }),
    said: live("said"),
  };
  const label = make("label", { for: "text" }, "Your model");
  const body = make(
    "div",
    { class: "bench" },
    make(
      "div",
      { class: "desk" },
      make(
        "div",
        {},
        make("div", { class: "bar" }, label, examples, open),
        editor.element,
        editor.mistake,
      ),
      make(
        "div",
        { class: "understood" },
        parts.title,
        parts.equations,
        parts.notes,
        parts.question,
      ),
    ),
    parts.warning,
    stage,
    make(
      "div",
      { class: "results" },
      lengths,
      make("h2", {}, "Equilibria"),
      parts.equilibria,
      make("h2", {}, "Take it with you"),
      saves,
      parts.said,
    ),
  );
  return { body, ...parts };
}

/** @param {Example} example */
export const questionOf = ({ question, answer, source }) => [
  make("p", {}, make("b", {}, "Question. "), question),
  make("details", {}, make("summary", {}, "Show the answer"), make("p", {}, answer)),
  make("p", { class: "aside" }, `After ${source}`),
];
