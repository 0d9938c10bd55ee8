// A text box with numbered lines, one of which can be marked. The numbers and the mark are on an
// unseen copy of the text, which lies behind the box and wraps as it does.

import { make } from "../dom.js";
import { MAX_TEXT } from "../text/statements.js";

const NUMBERED_LINES = 1000;

export class Editor {
  /** @param {() => void} onInput */
  constructor(onInput) {
    this.box = make("textarea", {
      id: "text",
      spellcheck: "false",
      autocapitalize: "off",
      autocomplete: "off",
      autocorrect: "off",
      "aria-describedby": "mistake",
    });
    this.box.oninput = () => {
      this.copy();
      onInput();
    };
    this.lines = make("div", { class: "lines", "aria-hidden": "true" });
    this.mistake = make("div", { id: "mistake", class: "mistake", role: "status" });
    this.marked = 0;
    this.element = make("div", { class: "editor" }, make("div", {}, this.lines, this.box));
  }

  get text() {
    return this.box.value;
  }

  set text(text) {
    this.box.value = text;
    this.copy();
  }

  copy() {
    const all = this.text.slice(0, MAX_TEXT).split("\n");
    const rest = all.splice(NUMBERED_LINES);
    const shown = rest.length ? [...all, rest.join("\n")] : all;
    this.lines.replaceChildren(...shown.map((line) => make("div", {}, `${line}\n`)));
    this.lines.children[this.marked - 1]?.classList.add("marked");
  }

  /** Point out a mistake; or, given nothing, that there is none. @param {string} message @param {number} line */
  point(message = "", line = 0) {
    this.lines.querySelector(".marked")?.classList.remove("marked");
    this.lines.children[(this.marked = line) - 1]?.classList.add("marked");
    this.box.ariaInvalid = String(Boolean(message));
    if (this.mistake.textContent !== message) this.mistake.textContent = message;
  }
}
