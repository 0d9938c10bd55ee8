// A tap on a figure fills the screen with it, and with its sliders if it has any.

import { all, element } from "./page.js";

/** @param {HTMLElement} figure */
function enlarge(figure) {
  const gap = element("div"); // so that the page behind stays as it is
  gap.style.height = `${figure.offsetHeight}px`;
  gap.style.margin = getComputedStyle(figure).margin;
  const close = element("button", { type: "button", className: "close" }, "✕ Close");
  const dialog = element("dialog", { className: "enlarged", ariaLabel: "Enlarged figure" }, close);
  close.onclick = () => dialog.close();
  dialog.onclose = () => {
    gap.replaceWith(figure);
    document.documentElement.classList.remove("behind-a-figure");
    all(".enlarge", figure)[0].focus({ preventScroll: true });
  };
  figure.replaceWith(gap);
  gap.append(dialog);
  dialog.append(figure);
  dialog.showModal();
  document.documentElement.classList.add("behind-a-figure");
}

/** Fetch the far pictures too, except any that a slider's view is about to replace. */
function fetchTheRest() {
  for (const image of all("img:not(.pk-frames[aria-busy] *)"))
    Object.assign(image, { fetchPriority: "low", loading: "eager" });
}

export function prepareFigures() {
  // A print dialog gives up on slow pictures, so the far ones follow once the page has loaded.
  if (!Reflect.get(navigator, "connection")?.saveData) addEventListener("load", fetchTheRest);
  addEventListener("beforeprint", fetchTheRest);
  for (const image of all(".bd-article img:not(a *, .pk-explorer *)")) {
    const picture = element("span", { className: "picture" });
    const button = element("button", { type: "button", className: "enlarge" }, "⤢ Enlarge");
    const both = element("span", { className: "enlargeable" }, picture, button);
    image.replaceWith(both);
    picture.append(image);
    const figure = /** @type {HTMLElement} */ (
      both.closest(".pk-frames") ?? both.closest("figure") ?? both
    );
    image.onclick = button.onclick = () => figure.closest("dialog") || enlarge(figure);
  }
}
