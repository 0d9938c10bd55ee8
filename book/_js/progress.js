// What the reader has done: under a chapter's title, and for every chapter on the welcome page.

import { solved } from "./exercises.js";
import { PAGE, all, element, forget, inSite, lasting, recall } from "./page.js";

/** @param {typeof SHARED.chapters[number]} chapter */
function summary({ name, exercises, predictions }) {
  const made = predictions.filter((id) => recall(name, `prediction:${id}`) !== null);
  const done = exercises.filter(([exercise, , test]) => solved(name, exercise, test));
  const marks = exercises.map((entry) => {
    const [exercise, number] = entry;
    const ticked = done.includes(entry);
    return element(
      "a",
      {
        href: inSite(`notebooks/${name}.html#answer-${exercise}`),
        className: ticked ? "done" : "",
        ariaLabel: `Exercise ${number}, ${ticked ? "done" : "not done"}`,
      },
      `${number}${ticked ? " ✓" : ""}`,
    );
  });
  const counts =
    `${made.length} of ${predictions.length} predictions made, ` +
    `${done.length} of ${exercises.length} exercises answered`;
  return [element("div", {}, counts), element("div", { className: "marks" }, ...marks)];
}

function showProgress() {
  for (const place of all(".course-progress")) {
    const own = SHARED.chapters.find((chapter) => chapter.name === PAGE);
    const parts = own
      ? summary(own)
      : SHARED.chapters.map((chapter) =>
          element(
            "div",
            { className: "chapter" },
            element("a", { href: inSite(`notebooks/${chapter.name}.html`) }, chapter.title),
            ` (${chapter.length})`,
            ...summary(chapter),
          ),
        );
    place.replaceChildren(...parts);
    if (!lasting) {
      place.append("This browser stores nothing, so your answers last until you leave the page.");
    } else if (own) {
      const onclick = () => {
        if (!confirm("Forget your answers to this chapter?")) return;
        forget(own.name);
        location.reload();
      };
      place.append(element("button", { type: "button", onclick }, "Start the chapter afresh"));
    }
  }
}

export function prepareProgress() {
  showProgress();
  document.addEventListener("course-progress", showProgress);
  for (const event of ["storage", "pageshow"]) window.addEventListener(event, showProgress);
}
