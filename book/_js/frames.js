// Sliders over pictures that were drawn in advance. A picture is fetched when it is first wanted.

import { all, element, inSite } from "./page.js";

/** Written by predprey_kit/views/frames.py.
 * @typedef {{name: string, labels: string[], opening: number}} Control
 * @typedef {[file: string, printed: string, alt: string, stacked: string]} Frame */

const NARROW = matchMedia("screen and (width < 600px)");
const A_MOVE = 8; // pixels that a finger travels before its direction is clear

/**
 * A browser moves a slider as soon as it is touched. Undo that until the touch proves to be a tap
 * or a sideways drag, and not a scroll.
 * @type {(input: HTMLInputElement, moved: () => void) => void}
 */
function onDeliberateMove(input, moved) {
  /** @type {{x: number, y: number, before: string, wanted: string, scrolls: boolean} | null} */
  let touch = null;
  const accept = () => {
    const wanted = touch?.scrolls ? undefined : touch?.wanted;
    touch = null;
    if (wanted === undefined || wanted === input.value) return;
    input.value = wanted;
    moved();
  };
  input.onpointerdown = ({ pointerType, clientX: x, clientY: y }) => {
    const { value } = input;
    touch = pointerType === "mouse" ? null : { x, y, before: value, wanted: value, scrolls: false };
  };
  input.onpointermove = ({ clientX, clientY }) => {
    if (!touch || touch.scrolls) return;
    const [across, down] = [Math.abs(clientX - touch.x), Math.abs(clientY - touch.y)];
    if (Math.max(across, down) < A_MOVE) return;
    if (across > down) accept();
    else touch.scrolls = true;
  };
  input.onpointercancel = () => touch && (touch.scrolls = true);
  input.onpointerup = () => touch?.scrolls || accept();
  input.onkeydown = () => void (touch = null);
  for (const name of ["touchend", "touchcancel"]) {
    input.addEventListener(name, () => touch?.scrolls && setTimeout(accept));
  }
  input.oninput = () => {
    if (!touch) return moved();
    touch.wanted = input.value;
    input.value = touch.before;
  };
}

/** @param {HTMLElement} view */
function prepareView(view) {
  /** @type {{controls: Control[], frames: Frame[]}} */
  const { controls, frames } = JSON.parse(view.dataset.frames ?? "");
  const image = /** @type {HTMLImageElement} */ (all("img", view)[0]);
  const printed = element("pre", { className: "mathjax_ignore" });
  const loading = element("span", { className: "loading" }, "Loading…");
  const sliders = controls.map(({ name, labels, opening }) => {
    const input = element("input", { type: "range", max: String(labels.length - 1) });
    input.valueAsNumber = opening;
    const output = element("output");
    return { labels, input, output, label: element("label", {}, name, input, output) };
  });
  let wanted = "";

  /** @param {boolean} opening  The page itself holds the opening picture, unless it is stacked. */
  const show = async (opening) => {
    let number = 0;
    for (const { labels, input, output } of sliders) {
      number = number * labels.length + input.valueAsNumber;
      output.value = input.ariaValueText = labels[input.valueAsNumber];
    }
    let [wide, text, alt, stacked] = frames[number];
    const file = (NARROW.matches && stacked) || wide;
    const asked = (wanted = `${number} ${file}`);
    if (!opening || file !== wide) {
      view.ariaBusy = "true";
      const next = element("img", { src: inSite(`_frames/${file}`) });
      const arrived = await next.decode().then(
        () => true,
        () => false,
      );
      if (asked !== wanted) return;
      view.ariaBusy = null;
      if (arrived) {
        image.src = next.src;
        view.classList.toggle("stacked", file !== wide);
      } else if (!opening) {
        [text, alt] = ["That picture could not be loaded, so an earlier one is shown.", image.alt];
      }
    }
    image.alt = alt;
    printed.textContent = text;
    printed.hidden = !text;
  };

  for (const { input } of sliders) onDeliberateMove(input, () => show(false));
  if (frames[0][3]) NARROW.addEventListener("change", () => show(false));
  view.prepend(element("div", { className: "controls" }, ...sliders.map((s) => s.label)), printed);
  image.before(loading);
  show(true);
}

export function prepareFrames() {
  all(".pk-frames").forEach(prepareView);
}
