// The keys and the speaker's notes, inside a slide show.

export const prepareControls = () => {
  for (const event of ["ready", "slidechanged"]) {
    document.addEventListener(event, prepareNotes, { capture: true });
  }
  document.addEventListener("fullscreenchange", () => setTimeout(() => window.focus()));
  let clicked = false; // whoever came to a control by Tab needs Space to work it
  window.addEventListener("pointerdown", () => (clicked = true), { capture: true });
  window.addEventListener(
    "keydown",
    (event) => {
      clicked &&= event.key !== "Tab";
      if (clicked && event.key === " ") turnSlide(event);
    },
    { capture: true },
  );
};

/**
 * After a click on a control, Space would go to that control. Make it turn the slide.
 * @param {KeyboardEvent} event
 */
const turnSlide = (event) => {
  const control = document.activeElement?.closest(".jp-OutputArea, summary");
  const [target] = event.composedPath();
  const typing = target instanceof Element && target.matches("textarea, .widget-text input");
  if (!control || typing || document.fullscreenElement?.matches(".pk-explorer")) return;
  event.preventDefault();
  event.stopPropagation();
  if (target instanceof HTMLElement) target.blur();
  window.postMessage(JSON.stringify({ method: event.shiftKey ? "prev" : "next" }), "/");
};

const mathStyle = document.createElement("style");

/**
 * The speaker's window copies a slide's notes without the page's style sheets. It would show
 * their Markdown source too, and none of their mathematics, so the notes carry what they need.
 */
const prepareNotes = () => {
  const notes = document.querySelector("section.present > section.present aside.notes");
  if (!notes) return;
  for (const part of notes.querySelectorAll(".jp-InputArea-editor, .jp-InputPrompt")) {
    part.setAttribute("style", "display: none");
  }
  const sheet = document.getElementById("MJX-CHTML-styles");
  const rules = sheet instanceof HTMLStyleElement ? (sheet.sheet?.cssRules ?? []) : [];
  mathStyle.textContent = Array.from(rules, (rule) => rule.cssText).join("\n");
  notes.append(mathStyle);
};
